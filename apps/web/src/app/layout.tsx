import "@fontsource-variable/inter/index.css";
import "@mantine/core/styles.css";
import "@mantine/dropzone/styles.css";
import "@mantine/notifications/styles.css";
import "@mantine/spotlight/styles.css";
import { PATH_HEADER } from "@lamella/contracts";
import { ColorSchemeScript, mantineHtmlProps } from "@mantine/core";
import type { Metadata } from "next";
import { headers } from "next/headers";
import type { ReactNode } from "react";
import { colorSchemeOf } from "../shell/color-scheme";
import { Providers } from "../shell/providers";

export const metadata: Metadata = { title: { default: "Lamella", template: "%s · Lamella" } };

export default async function RootLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const path = (await headers()).get(PATH_HEADER) ?? "/";
  return (
    <html lang="en" {...mantineHtmlProps}>
      <head>
        <ColorSchemeScript defaultColorScheme="auto" forceColorScheme={colorSchemeOf(path)} />
      </head>
      <body>
        <Providers>{children}</Providers>
      </body>
    </html>
  );
}
