import { Menu } from "@mantine/core";
import type { ReactNode } from "react";
import type { MenuItem } from "../extension";
import { attempt } from "../input/attempt";

/** What stands in a `Menu.Dropdown`. `items` is called only while the menu is open. */
export function MenuItems({ items }: { items(): readonly MenuItem[] }): ReactNode {
  return items().map(({ label, disabled, run }) => (
    <Menu.Item
      key={label}
      fz="xs"
      py={5}
      disabled={disabled !== undefined}
      title={disabled}
      onClick={() => attempt(label, run)}
    >
      {label}
    </Menu.Item>
  ));
}
