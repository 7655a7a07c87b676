import { type CSSVariablesResolver, createTheme } from "@mantine/core";

const fontFamily = '"Inter Variable", system-ui, sans-serif';

export const theme = createTheme({
  primaryColor: "indigo",
  primaryShade: { light: 7, dark: 8 },
  defaultRadius: "md",
  fontFamily,
  headings: { fontFamily, fontWeight: "600" },
  cursorType: "pointer",
  // A close button shows only a cross, so screen readers need its name.
  components: {
    // A dialog's <header> would count as a second banner of the page.
    Modal: { defaultProps: { closeButtonProps: { "aria-label": "Close" }, attributes: { header: { role: "none" } } } },
    Notification: { defaultProps: { closeButtonProps: { "aria-label": "Close" } } },
  },
});

/** The backdrop lies behind cards. Mantine's own secondary and error text falls short of WCAG's contrast of 4.5. */
export const readableColors: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    "--lamella-backdrop": "var(--mantine-color-gray-0)",
    "--mantine-color-dimmed": "#5c636a",
    "--mantine-color-placeholder": "#6c737a",
    "--mantine-color-error": "var(--mantine-color-red-9)",
  },
  dark: {
    "--lamella-backdrop": "var(--mantine-color-dark-8)",
    "--mantine-color-dimmed": "var(--mantine-color-dark-1)",
    "--mantine-color-placeholder": "#9c9c9c",
    "--mantine-color-error": "var(--mantine-color-red-4)",
  },
});
