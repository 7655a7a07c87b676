import { ActionIcon, Group, Slider, Switch, Text, Tooltip } from "@mantine/core";
import { Fragment, type ReactNode } from "react";
import { attemptCommand } from "../input/attempt";
import { keyLabel } from "../input/keys";
import { useStore, useWorkspace } from "../state/use-workspace";
import classes from "./workspace.module.css";

interface IconButtonProps {
  readonly label: string;
  /** The binding to name in the tooltip. */
  readonly keys?: string;
  /** Why it cannot be pressed. */
  readonly disabled?: string;
  /** For a button that is either on or off. */
  readonly pressed?: boolean;
  readonly size?: "sm" | "md";
  /** Where the tooltip stands. */
  readonly tip?: "top" | "right";
  readonly children: ReactNode;
  onClick(): void;
}

/** An icon with a tooltip, which stays reachable while disabled so that it can say why. */
export function IconButton({
  label,
  keys,
  disabled,
  pressed,
  size = "md",
  tip = "top",
  children,
  onClick,
}: IconButtonProps): ReactNode {
  return (
    <Tooltip label={disabled ?? (keys ? `${label} (${keyLabel(keys)})` : label)} position={tip} openDelay={400} fz="xs">
      <ActionIcon
        size={size}
        radius="sm"
        variant={pressed ? "filled" : "subtle"}
        color={pressed ? undefined : "gray"}
        aria-label={label}
        aria-pressed={pressed}
        aria-disabled={disabled !== undefined}
        data-disabled={disabled !== undefined || undefined}
        bg={disabled ? "transparent" : undefined}
        onClick={disabled ? undefined : onClick}
      >
        {children}
      </ActionIcon>
    </Tooltip>
  );
}

/** The button of one of the workspace's commands. */
export function CommandButton({ id, children }: { id: string; children: ReactNode }): ReactNode {
  const workspace = useWorkspace();
  useStore(workspace.extension);
  const command = workspace.commands().find((candidate) => candidate.id === id);
  if (!command) return null;
  return (
    <IconButton
      label={command.title}
      keys={command.keys?.[0]}
      disabled={command.disabled?.(workspace)}
      onClick={() => attemptCommand(workspace, command)}
    >
      {children}
    </IconButton>
  );
}

interface PanelSectionProps {
  readonly title: string;
  /** Stands before the title. */
  readonly lead?: ReactNode;
  /** Stands at the end of the title's line. */
  readonly actions?: ReactNode;
  readonly children?: ReactNode;
}

export function PanelSection({ title, lead, actions, children }: PanelSectionProps): ReactNode {
  return (
    <section className={classes.section} aria-label={title}>
      <Group gap={2} wrap="nowrap" mih={22}>
        {lead}
        <Text size="xs" fw={600} c="bright" truncate title={title} flex={1} ml={lead ? 4 : 0}>
          {title}
        </Text>
        {actions}
      </Group>
      {children}
    </section>
  );
}

interface SliderRowProps {
  readonly label: string;
  readonly value: number;
  readonly min: number;
  readonly max: number;
  readonly step: number;
  /** The value as it is shown. Default: the number. */
  readonly text?: string;
  onChange(value: number): void;
}

export function SliderRow({ label, text, ...slider }: SliderRowProps): ReactNode {
  return (
    <div className={classes.sliderRow}>
      {label}
      <Slider {...slider} size={3} thumbSize={11} label={null} thumbLabel={label} />
      <Text size="xs" ta="right" c="var(--mantine-color-text)">
        {text ?? slider.value}
      </Text>
    </div>
  );
}

export function SwitchRow(props: { label: string; checked: boolean; onChange(checked: boolean): void }): ReactNode {
  return (
    <Switch
      size="xs"
      withThumbIndicator={false}
      label={props.label}
      checked={props.checked}
      onChange={(event) => props.onChange(event.currentTarget.checked)}
    />
  );
}

/** Names with their values. An undefined value leaves its name out. */
export function Facts({ facts }: { facts: Readonly<Record<string, ReactNode>> }): ReactNode {
  const known = Object.entries(facts).filter(([, value]) => value !== undefined);
  return (
    <dl className={classes.facts}>
      {known.map(([name, value]) => (
        <Fragment key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </Fragment>
      ))}
    </dl>
  );
}
