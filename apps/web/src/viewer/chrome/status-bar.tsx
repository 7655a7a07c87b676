import { floor, magName } from "@lamella/geometry";
import { labelOf } from "@lamella/scene";
import type { Probe } from "@lamella/viewer";
import { ColorSwatch, Group, Loader } from "@mantine/core";
import { useWindowEvent } from "@mantine/hooks";
import { type ReactNode, useState } from "react";
import type { Modifiers } from "../extension";
import { modifiersOf } from "../input/keys";
import { activePane, navigationHints } from "../input/navigation";
import { toolInHand } from "../input/tools";
import { useStore, useWorkspace } from "../state/use-workspace";
import { hexOf, shortNumber } from "./format";
import classes from "./workspace.module.css";

const NO_MODIFIERS: Modifiers = { ctrl: false, alt: false, shift: false };

/** With more layers than this, only the topmost ones' values fit. */
const MAX_VALUES = 3;

function useModifiers(): Modifiers {
  const [held, setHeld] = useState(NO_MODIFIERS);
  const update = (event: KeyboardEvent): void => {
    const now = modifiersOf(event);
    setHeld((before) =>
      before.ctrl === now.ctrl && before.alt === now.alt && before.shift === now.shift ? before : now,
    );
  };
  useWindowEvent("keydown", update);
  useWindowEvent("keyup", update);
  useWindowEvent("blur", () => setHeld(NO_MODIFIERS));
  return held;
}

function Hints(): ReactNode {
  const workspace = useWorkspace();
  const modifiers = useModifiers();
  useStore(workspace.tool);
  useStore(workspace.extension);
  useStore(workspace.activePane);
  const pane = activePane(workspace);
  const hints = [
    ...(toolInHand(workspace).hints?.(modifiers, pane) ?? []),
    ...navigationHints(workspace, modifiers, pane),
  ];
  const distinct = hints.filter((hint) => hint === hints.find(({ input }) => input === hint.input));
  return (
    <div className={classes.hints}>
      {distinct.map(({ input, action }) => (
        <span key={input}>
          <b>{input}</b> {action}
        </span>
      ))}
    </div>
  );
}

function LayerValue({ value: { layer, channels } }: { value: Probe["values"][number] }): ReactNode {
  const { viewer } = useWorkspace();
  const id = layer.shader.type === "segments" ? BigInt(channels[0]) : 0n;
  return (
    <Group gap={5} wrap="nowrap">
      {id !== 0n && (
        <ColorSwatch size={10} radius={2} withShadow={false} color={hexOf(viewer.segmentColor(layer.name, id))} />
      )}
      <span>
        {labelOf(layer)} <b>{channels.map(shortNumber).join(", ")}</b>
      </span>
    </Group>
  );
}

function UnderPointer(): ReactNode {
  const probe = useStore(useWorkspace().viewer.probe);
  if (!probe) return null;
  return (
    <>
      {probe.values.slice(-MAX_VALUES).map((value) => (
        <LayerValue key={value.layer.name} value={value} />
      ))}
      <span>
        at <b>{floor(probe.position).join(", ")}</b>
      </span>
    </>
  );
}

function Resolution(): ReactNode {
  const { layers } = useStore(useWorkspace().viewer.status);
  const mags = [...new Set(layers.map(({ mag }) => magName(mag)))];
  return (
    <Group gap={8} wrap="nowrap">
      {mags.length > 0 && (
        <span>
          Mag <b>{mags.join(", ")}</b>
        </span>
      )}
      <Group w={10}>
        {layers.some(({ loading }) => loading) && <Loader size={10} color="gray" role="img" aria-label="Loading" />}
      </Group>
    </Group>
  );
}

export function StatusBar(): ReactNode {
  return (
    <footer className={classes.statusBar}>
      <Hints />
      <UnderPointer />
      <Resolution />
    </footer>
  );
}
