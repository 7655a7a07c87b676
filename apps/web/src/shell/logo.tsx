import { Group, Image, Text } from "@mantine/core";
import type { ReactNode } from "react";

export function Logo(): ReactNode {
  return (
    <Group gap={10} wrap="nowrap">
      <Image src="/icon.svg" alt="" w={28} h={28} />
      <Text component="span" fw={650} size="lg">
        Lamella
      </Text>
    </Group>
  );
}
