import { floor } from "@lamella/geometry";
import { anglesOf, orientationFromAngles, voxelCenter } from "@lamella/scene";
import { ActionIcon, Group, Image, Text, Tooltip } from "@mantine/core";
import {
  IconCamera,
  IconCommand,
  IconCopy,
  IconLayoutSidebar,
  IconLayoutSidebarRight,
  IconLink,
  IconMapPin,
  IconRotate360,
  IconX,
} from "@tabler/icons-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { useStore, useWorkspace } from "../state/use-workspace";
import { CommandButton } from "./controls";
import { NumbersField } from "./numbers-field";
import { ToolOptions } from "./tool-bar";
import classes from "./workspace.module.css";

function PositionField(): ReactNode {
  const { scene } = useWorkspace();
  const position = useStore(scene, ({ camera }) => camera.position);
  return (
    <NumbersField
      aria-label="Position"
      w={200}
      flex="none"
      leftSection={<IconMapPin size={14} />}
      rightSection={
        <CommandButton id="copy.position">
          <IconCopy size={14} />
        </CommandButton>
      }
      values={floor(position)}
      onCommit={([x, y, z]) => void scene.run({ type: "setCamera", position: voxelCenter([x, y, z]) })}
    />
  );
}

/** Shows only while the planes are turned. */
function RotationField(): ReactNode {
  const { scene } = useWorkspace();
  const angles = anglesOf(useStore(scene, ({ camera }) => camera.orientation));
  if (!angles.some(Boolean)) return null;
  return (
    <NumbersField
      aria-label="Rotation"
      w={150}
      flex="none"
      leftSection={<IconRotate360 size={14} />}
      rightSection={
        <CommandButton id="rotate.reset">
          <IconX size={14} />
        </CommandButton>
      }
      values={angles.map(Math.round)}
      onCommit={([x, y, z]) => void scene.run({ type: "setCamera", orientation: orientationFromAngles([x, y, z]) })}
    />
  );
}

export function TopBar(): ReactNode {
  const { dataset, extension } = useWorkspace();
  const { title, topBar } = useStore(extension);
  return (
    <header className={classes.topBar}>
      <Tooltip label="Dashboard" openDelay={400} fz="xs">
        <ActionIcon
          component={Link}
          href="/"
          prefetch={false}
          variant="subtle"
          color="gray"
          radius="sm"
          aria-label="Dashboard"
        >
          <Image src="/icon.svg" alt="" w={20} h={20} />
        </ActionIcon>
      </Tooltip>
      <Group w={188} flex="0 1000 auto" miw={0} gap={4} wrap="nowrap">
        {title ?? (
          <Text component="h1" size="sm" fw={600} c="bright" truncate title={dataset.name}>
            {dataset.name}
          </Text>
        )}
      </Group>
      <PositionField />
      <RotationField />
      <ToolOptions />
      <Group gap={2} wrap="nowrap" ml="auto">
        <CommandButton id="palette">
          <IconCommand size={16} />
        </CommandButton>
        <CommandButton id="copy.link">
          <IconLink size={16} />
        </CommandButton>
        <CommandButton id="screenshot">
          <IconCamera size={16} />
        </CommandButton>
        <CommandButton id="sidebar.left">
          <IconLayoutSidebar size={16} />
        </CommandButton>
        <CommandButton id="sidebar.right">
          <IconLayoutSidebarRight size={16} />
        </CommandButton>
      </Group>
      {topBar}
    </header>
  );
}
