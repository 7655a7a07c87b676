import { formatLength, layerPoint, REGISTRATION_MODELS } from "@lamella/geometry";
import { Button, Group, NativeSelect, Stack, Text } from "@mantine/core";
import { IconFocus2, IconX } from "@tabler/icons-react";
import { type ReactNode, useMemo } from "react";
import { IconButton, NumbersField, PanelSection, useStore, useWorkspace } from "../viewer";
import { LANDMARK_TOOL } from "./landmark-tool";
import type { Pair, Registration } from "./registration";

/** Below a picometre it is rounding. */
const residualText = (nanometers: number): string => (nanometers < 1e-3 ? "0" : formatLength(nanometers, "nanometer"));

function PairRow({
  registration,
  at,
  residual,
}: {
  registration: Registration;
  at: number;
  residual?: number;
}): ReactNode {
  const workspace = useWorkspace();
  const { pairs } = registration.draft;
  const pair = pairs[at];
  const field = (side: keyof Pair): ReactNode => {
    const [point, layer] = [pair[side], registration.layerOf(side)];
    if (!point)
      return (
        <Text size="xs" c="dimmed">
          Click it in {layer}
        </Text>
      );
    const position = registration.toWorld(workspace, side).apply(layerPoint(point));
    return (
      <Group gap={2} wrap="nowrap">
        <NumbersField
          flex={1}
          aria-label={`Landmark ${at + 1} in ${layer}`}
          values={point.map((value) => Number(value.toFixed(2)))}
          onCommit={([x, y, z]) => void registration.change({ pairs: pairs.with(at, { ...pair, [side]: [x, y, z] }) })}
        />
        <IconButton
          size="sm"
          label={`Go to landmark ${at + 1} in ${layer}`}
          onClick={() => workspace.scene.run({ type: "setCamera", position })}
        >
          <IconFocus2 size={14} />
        </IconButton>
      </Group>
    );
  };
  return (
    <Stack gap={2} role="listitem">
      <Group gap={4} wrap="nowrap">
        <Text size="xs" flex={1}>
          Pair {at + 1}
          {residual !== undefined && ` · residual ${residualText(residual)}`}
        </Text>
        <IconButton
          size="sm"
          label={`Remove pair ${at + 1}`}
          onClick={() => registration.change({ pairs: pairs.toSpliced(at, 1) })}
        >
          <IconX size={14} />
        </IconButton>
      </Group>
      {field("source")}
      {field("target")}
    </Stack>
  );
}

export function LandmarksSection({ registration }: { registration: Registration }): ReactNode {
  const workspace = useWorkspace();
  const { editor, draft } = registration;
  const [drafts, layer, shown] = [useStore(registration.drafts), useStore(editor.layer), useStore(editor.shown)];
  const fit = useMemo(() => drafts && shown && layer && registration.fit(), [registration, drafts, layer, shown]);
  const isMarking = useStore(workspace.tool) === LANDMARK_TOOL;
  const fitted = typeof fit === "string" ? undefined : fit;
  const residuals = fitted?.residuals ?? [];
  const mean = Math.hypot(...residuals) / Math.sqrt(residuals.length);
  const remark = fitted?.folds ? " This spline folds space over, so nothing can be edited through it." : "";
  return (
    <PanelSection title="Register by landmarks">
      <Group gap={6} grow>
        <NativeSelect
          size="xs"
          label="Onto"
          data={editor.dataset.layers.map(({ name }) => name).filter((name) => name !== layer)}
          value={draft.onto}
          onChange={({ currentTarget }) => registration.changeOnto(currentTarget.value)}
        />
        <NativeSelect
          size="xs"
          label="Model"
          data={REGISTRATION_MODELS}
          value={draft.model}
          onChange={({ currentTarget }) =>
            registration.change({ model: REGISTRATION_MODELS[currentTarget.selectedIndex] })
          }
        />
      </Group>
      <Group gap={6} grow>
        <Button
          size="compact-xs"
          variant={isMarking ? "light" : "default"}
          aria-pressed={isMarking}
          onClick={() => workspace.tool.set(isMarking ? "move" : LANDMARK_TOOL)}
        >
          Mark pairs
        </Button>
        <Button
          size="compact-xs"
          variant="default"
          disabled={!fitted}
          onClick={() => fitted && editor.preview(workspace, new Map([[layer, fitted.steps]]))}
        >
          Apply the fit
        </Button>
      </Group>
      <Text size="xs" c="dimmed" role="status" aria-label="Fit">
        {typeof fit === "string" ? fit : `Root mean square residual: ${residualText(mean)}.${remark}`}
      </Text>
      {draft.pairs.length > 0 && (
        <Stack gap={6} role="list" aria-label="Landmark pairs">
          {[...draft.pairs.keys()].map((at) => (
            <PairRow key={at} registration={registration} at={at} residual={residuals[at]} />
          ))}
        </Stack>
      )}
    </PanelSection>
  );
}
