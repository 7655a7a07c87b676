"use client";

import { Button, Menu, Text } from "@mantine/core";
import { IconChevronDown, IconKey, IconLogout } from "@tabler/icons-react";
import Link from "next/link";
import { type ReactNode, useEffect } from "react";
import { notifyFailure } from "../shell/notify";
import { extendSession, signOut } from "./auth-client";

export function UserMenu({ user }: { user: { readonly name: string; readonly email: string } }): ReactNode {
  useEffect(extendSession, []);
  return (
    <Menu position="bottom-end" withinPortal={false} withInitialFocusPlaceholder={false}>
      <Menu.Target>
        <Button variant="subtle" color="gray" rightSection={<IconChevronDown size={16} />}>
          <Text component="span" inherit truncate maw={180} lh={1.5} title={user.email}>
            {user.name}
          </Text>
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Item component={Link} href="/account" prefetch={false} leftSection={<IconKey size={16} />}>
          Password and API tokens
        </Menu.Item>
        <Menu.Item
          leftSection={<IconLogout size={16} />}
          onClick={() => signOut().catch((error) => notifyFailure("You are still signed in", error))}
        >
          Sign out
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
