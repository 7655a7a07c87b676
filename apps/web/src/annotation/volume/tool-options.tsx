import { ColorSwatch, Divider, SegmentedControl, Slider, Text } from "@mantine/core";
import {
  IconBoxMargin,
  IconCheck,
  IconCircleFilled,
  IconLayersSubtract,
  IconPlus,
  IconStack2,
  IconStackPush,
  IconX,
} from "@tabler/icons-react";
import type { ReactNode } from "react";
import { CommandButton, hexOf, IconButton, NumbersField, notice, useStore, useWorkspace } from "../../viewer";
import { DraftField } from "../lists/panel-parts";
import { useSession } from "../session";
import { BRUSH_PRESETS, setBrushSize } from "./commands";
import { unlessRefused } from "./painter";
import type { QuickSelection } from "./quick-selection";
import { sceneNameOf } from "./scene-layers";
import { BRUSH_SIZES } from "./settings";
import { readTypedId } from "./typed-id";
import type { VolumeState } from "./volume-state";

interface Props {
  readonly state: VolumeState;
}

const Gap = (): ReactNode => <Divider orientation="vertical" m={4} />;

export function SegmentOptions({ state }: Props): ReactNode {
  const { viewer } = useWorkspace();
  useSession(state.session);
  const { layer, segment } = state;
  function select(typed: string): void {
    if (layer) unlessRefused(() => state.selectSegment(layer.id, readTypedId(typed, layer)));
    else notice("Add a volume layer first");
  }
  const color = layer && segment ? hexOf(viewer.segmentColor(sceneNameOf(layer.id), segment)) : "transparent";
  return (
    <>
      <DraftField
        aria-label="Active segment"
        title={`The segment that is painted${segment ? `: ${segment}` : ""}`}
        variant="filled"
        w={96}
        leftSection={<ColorSwatch size={12} radius={3} color={color} />}
        value={String(segment ?? "")}
        onCommit={select}
      />
      <CommandButton id="segment.create">
        <IconPlus size={16} />
      </CommandButton>
    </>
  );
}

export function OverwriteOption({ state, erases }: Props & { erases?: boolean }): ReactNode {
  const { onlyEmpty } = useStore(state.settings);
  return (
    <IconButton
      label={erases ? "Erase only the active segment" : "Paint only empty voxels"}
      pressed={onlyEmpty}
      onClick={() => state.change({ onlyEmpty: !onlyEmpty })}
    >
      <IconLayersSubtract size={16} />
    </IconButton>
  );
}

export function BrushOptions({ state }: Props): ReactNode {
  const { brushSize } = useStore(state.settings);
  const { min, max } = BRUSH_SIZES;
  return (
    <>
      <Gap />
      <NumbersField
        aria-label="Brush size"
        title="The brush's diameter in voxels (Shift+wheel)"
        w={52}
        values={[brushSize]}
        onCommit={([size]) =>
          size >= min && size <= max ? void setBrushSize(state, size) : `A brush is ${min} to ${max} voxels wide`
        }
      />
      {BRUSH_PRESETS.map((name, index) => (
        <CommandButton key={name} id={`brush.${name}`}>
          <IconCircleFilled size={6 + 5 * index} opacity={brushSize === BRUSH_SIZES[name] ? 1 : 0.5} />
        </CommandButton>
      ))}
    </>
  );
}

export const SliceOptions = (): ReactNode => (
  <>
    <Gap />
    <CommandButton id="segment.interpolate">
      <IconStack2 size={16} />
    </CommandButton>
    <CommandButton id="segment.extrude">
      <IconStackPush size={16} />
    </CommandButton>
  </>
);

export function FillOptions({ state }: Props): ReactNode {
  const { fillIn3d, fillInBox } = useStore(state.settings);
  return (
    <>
      <Gap />
      <SegmentedControl
        size="xs"
        aria-label="Fill mode"
        data={["2D", "3D"]}
        value={fillIn3d ? "3D" : "2D"}
        onChange={(mode) => state.change({ fillIn3d: mode === "3D" })}
      />
      <IconButton
        label="Fill only inside the box around the click"
        pressed={fillInBox}
        onClick={() => state.change({ fillInBox: !fillInBox })}
      >
        <IconBoxMargin size={16} />
      </IconButton>
    </>
  );
}

export function QuickSelectOptions({ selection }: { selection: QuickSelection }): ReactNode {
  const tolerance = useStore(selection.preview, (preview) => preview?.tolerance);
  if (tolerance === undefined) return null;
  return (
    <>
      <Gap />
      <Text size="xs" c="dimmed">
        Tolerance
      </Text>
      <Slider
        w={84}
        mx={6}
        size={3}
        thumbSize={11}
        label={null}
        thumbLabel="Tolerance"
        min={-1}
        max={1}
        step={0.05}
        value={tolerance}
        onChange={(value) => selection.setTolerance(value)}
      />
      <CommandButton id="selection.accept">
        <IconCheck size={16} />
      </CommandButton>
      <CommandButton id="selection.drop">
        <IconX size={16} />
      </CommandButton>
    </>
  );
}
