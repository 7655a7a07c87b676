"use client";

import { Box, Button, Container, Group } from "@mantine/core";
import { IconProgress, IconStack2, IconVectorSpline } from "@tabler/icons-react";
import Link from "next/link";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";
import { UserMenu } from "../account/user-menu";
import { Logo } from "../shell/logo";
import classes from "./frame.module.css";
import { Intake } from "./intake";

const SECTIONS = [
  { path: "/", label: "Datasets", Icon: IconStack2 },
  { path: "/annotations", label: "Annotations", Icon: IconVectorSpline },
  { path: "/jobs", label: "Jobs", Icon: IconProgress },
];

interface Props {
  readonly user: { readonly name: string; readonly email: string };
  readonly children: ReactNode;
}

export function DashboardFrame({ user, children }: Props): ReactNode {
  const current = usePathname();
  return (
    <Box className={classes.frame}>
      <header className={classes.header}>
        <Container size="xl" className={classes.bar}>
          <Logo />
          <Group component="nav" aria-label="Sections" gap={4} flex={1} wrap="nowrap">
            {SECTIONS.map(({ path, label, Icon }) => (
              <Button
                key={path}
                component={Link}
                href={path}
                prefetch={false}
                aria-current={path === current ? "page" : undefined}
                variant={path === current ? "light" : "subtle"}
                color={path === current ? undefined : "gray"}
                leftSection={<Icon size={18} />}
              >
                {label}
              </Button>
            ))}
          </Group>
          <Group gap="xs" wrap="nowrap">
            <Intake />
            <UserMenu user={user} />
          </Group>
        </Container>
      </header>
      <Container component="main" size="xl" py="lg">
        {children}
      </Container>
    </Box>
  );
}
