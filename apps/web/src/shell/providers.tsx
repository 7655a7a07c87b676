"use client";

import { MantineProvider } from "@mantine/core";
import { Notifications } from "@mantine/notifications";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";
import { ApiProvider } from "../api/client";
import { colorSchemeOf } from "./color-scheme";
import { readableColors, theme } from "./theme";

export function Providers({ children }: { children: ReactNode }): ReactNode {
  const forced = colorSchemeOf(usePathname());
  return (
    <MantineProvider
      theme={theme}
      cssVariablesResolver={readableColors}
      defaultColorScheme="auto"
      forceColorScheme={forced}
    >
      <Notifications />
      <ApiProvider>{children}</ApiProvider>
    </MantineProvider>
  );
}
