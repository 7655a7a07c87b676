import { type CSSVariablesResolver, createTheme } from "@mantine/core";

const fontFamily = '"Inter Variable", system-ui, sans-serif';

export const theme = createTheme({
  primaryColor: "indigo",
  primaryShade: { light: 7, dark: 8 },
  defaultRadius: "md",
  fontFamily,
  headings: { fontFamily, fontWeight: "600" },
  cursorType: "pointer",
});

/** Mantine's own secondary and error text falls short of WCAG's contrast of 4.5. */
export const readableColors: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    "--mantine-color-dimmed": "#5c636a",
    "--mantine-color-placeholder": "#6c737a",
    "--mantine-color-error": "var(--mantine-color-red-9)",
  },
  dark: {
    "--mantine-color-dimmed": "var(--mantine-color-dark-1)",
    "--mantine-color-placeholder": "#9c9c9c",
    "--mantine-color-error": "var(--mantine-color-red-4)",
  },
});
