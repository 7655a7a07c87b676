import {
  type Affine,
  AXES,
  boxCenter,
  type Placement,
  perAxis,
  placementOf,
  type QuarterTurns,
  stepsOfPlacement,
  stepsOfTurns,
  transformOf,
  turnsOf,
  uniteBoxes,
} from "@lamella/geometry";
import { Group, NativeSelect, SegmentedControl, Text } from "@mantine/core";
import { IconFlipHorizontal, IconTrash } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { IconButton, NumbersField, PanelSection, SliderRow, useStore, useWorkspace } from "../viewer";
import { type Steps, stepsOfAll, type TransformEditor } from "./transform-editor";

const QUARTERS = [0, 90, 180, 270].map((degrees) => ({ value: `${degrees}`, label: `${degrees}°` }));

export function TurnsSection({ editor }: { editor: TransformEditor }): ReactNode {
  const workspace = useWorkspace();
  const { layers, voxelSize } = editor.dataset;
  const shared = stepsOfAll([...useStore(editor.shown).values()]);
  const turns = shared && !layers.some(({ name }) => editor.keepsFault(name)) && turnsOf(shared, voxelSize);
  if (!turns) {
    return (
      <PanelSection title="Turn the dataset">
        <Text size="xs" c="dimmed">
          Only while no layer has a transform of its own.
        </Text>
      </PanelSection>
    );
  }
  const change = (changes: Partial<QuarterTurns>): void => {
    const center = boxCenter(layers.map(({ boundingBox }) => boundingBox).reduce(uniteBoxes));
    const steps = stepsOfTurns({ ...turns, ...changes }, center, voxelSize);
    editor.preview(workspace, new Map(layers.map(({ name }) => [name, steps])));
  };
  return (
    <PanelSection title="Turn the dataset">
      {AXES.map((axis) => (
        <Group key={axis} gap={6} wrap="nowrap">
          <Text size="xs" w={8}>
            {"xyz"[axis]}
          </Text>
          <SegmentedControl
            size="xs"
            flex={1}
            aria-label={`Turn about ${"xyz"[axis]}`}
            data={QUARTERS}
            value={`${turns.degrees[axis]}`}
            onChange={(value) =>
              change({ degrees: perAxis((own) => (own === axis ? Number(value) : turns.degrees[own])) })
            }
          />
          <IconButton
            size="sm"
            label={`Mirror ${"xyz"[axis]}`}
            pressed={turns.mirrored[axis]}
            onClick={() => change({ mirrored: turns.mirrored.with(axis, !turns.mirrored[axis]) })}
          >
            <IconFlipHorizontal size={14} />
          </IconButton>
        </Group>
      ))}
    </PanelSection>
  );
}

const rounded = (values: readonly number[]): number[] => values.map((value) => Number(value.toPrecision(7)));

/** Rows that are no transform yet are held, since two axes cannot be swapped one row at a time. */
function MatrixRows({ matrix, show }: { matrix: Affine; show(steps: Steps): string | undefined }): ReactNode {
  const [held, hold] = useState<{ matrix: Affine; fault?: string }>({ matrix });
  function commit(row: number, values: number[]): undefined {
    const changed = held.matrix.toSpliced(4 * row, 4, ...values);
    hold({ matrix: changed, fault: show([{ type: "affine", matrix: changed }]) });
  }
  return AXES.map((row) => (
    <NumbersField
      key={row}
      aria-label={`Row ${row + 1} of the matrix`}
      error={held.fault && (row < 2 || held.fault)}
      values={rounded(held.matrix.slice(4 * row, 4 * row + 4))}
      onCommit={(values) => commit(row, values)}
    />
  ));
}

const PARTS = { shift: "Shift, in voxels", scale: "Scale", degrees: "Turn about x, y, z, in degrees" } as const;

export function PlacementSection({ editor }: { editor: TransformEditor }): ReactNode {
  const workspace = useWorkspace();
  const { layers, voxelSize } = editor.dataset;
  const name = useStore(editor.layer);
  const steps = useStore(editor.shown).get(name) ?? [];
  const { boundingBox } = layers.find((layer) => layer.name === name) ?? layers[0];
  const { matrix, apply } = transformOf(steps);
  const placement = placementOf(steps, apply(boxCenter(boundingBox)), voxelSize);
  const show = (changed: Steps): string | undefined => editor.preview(workspace, new Map([[name, changed]]));
  const place = (changes: Partial<Placement>): string | undefined =>
    show(stepsOfPlacement({ ...placement, ...changes }, voxelSize));
  const landmarks = steps.flatMap((step) => (step.type === "affine" ? [] : step.source)).length;
  return (
    <PanelSection
      title="Place a layer"
      actions={
        <IconButton
          size="sm"
          label="Remove the layer's transform"
          disabled={steps.length > 0 || editor.keepsFault(name) ? undefined : "It has no transform"}
          onClick={() => show([])}
        >
          <IconTrash size={14} />
        </IconButton>
      }
    >
      <NativeSelect
        size="xs"
        aria-label="Layer to place"
        data={layers.map((layer) => layer.name)}
        value={name}
        onChange={({ currentTarget }) => editor.layer.set(currentTarget.value)}
      />
      {(["shift", "scale", "degrees"] as const).map((part) => (
        <NumbersField
          key={part}
          label={PARTS[part]}
          aria-label={PARTS[part]}
          values={rounded(placement[part])}
          onCommit={([x, y, z]) => place({ [part]: [x, y, z] })}
        />
      ))}
      {AXES.map((axis) => (
        <SliderRow
          key={axis}
          label={`About ${"xyz"[axis]}`}
          min={-180}
          max={180}
          step={0.5}
          value={placement.degrees[axis]}
          text={`${Number(placement.degrees[axis].toFixed(1))}°`}
          onChange={(value) => place({ degrees: perAxis((own) => (own === axis ? value : placement.degrees[own])) })}
        />
      ))}
      <Text size="xs" c="dimmed">
        {matrix ? "The whole transform, row by row" : `These follow a spline of ${landmarks} landmarks.`}
      </Text>
      {matrix && <MatrixRows key={`${name} ${matrix}`} matrix={matrix} show={show} />}
    </PanelSection>
  );
}
