import type { Histogram } from "@lamella/contracts";
import { isFloatDtype } from "@lamella/geometry";
import type { SceneLayer } from "@lamella/scene";
import { Box, Group, RangeSlider, Text } from "@mantine/core";
import { IconWand } from "@tabler/icons-react";
import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { autoClip } from "../data/ranges";
import { attempt } from "../input/attempt";
import { useWorkspace } from "../state/use-workspace";
import { IconButton } from "./controls";
import { shortNumber } from "./format";
import { NumbersField } from "./numbers-field";

const HEIGHT = 44;

/** The slider's own scale, since its steps fail on very small and very large numbers. */
const STEPS = 1000;

/** The counts on a logarithmic scale, between `start` and `end` of the slider's scale. */
function outline({ counts }: Histogram, start: number, end: number): string {
  const highest = Math.log1p(Math.max(1, ...counts));
  const steps = counts.map(
    (count, bin) =>
      `V${HEIGHT * (1 - Math.log1p(count) / highest)}H${start + ((end - start) * (bin + 1)) / counts.length}`,
  );
  return `M${start} ${HEIGHT}${steps.join("")}V${HEIGHT}Z`;
}

/** A layer's histogram, with the range of values that it shows. */
export function RangeEditor({ layer, children }: { layer: SceneLayer; children: ReactNode }): ReactNode {
  const { scene, access } = useWorkspace();
  const { name, source, range } = layer;
  const queryKey = ["histogram", source.url, source.channel];
  const { data: histogram, error } = useQuery({ queryKey, queryFn: () => access.histogram(source) });
  const [min, max] = [Math.min(range[0], histogram?.min ?? range[0]), Math.max(range[1], histogram?.max ?? range[1])];
  const toStep = (value: number): number => (STEPS * (value - min)) / (max - min);
  const fromStep = (step: number): number => {
    const value = min + ((max - min) * step) / STEPS;
    return isFloatDtype(source.dtype) ? value : Math.round(value);
  };
  const setRange = (low: number, high: number): string | undefined =>
    low < high ? void scene.run({ type: "setLayer", name, range: [low, high] }) : "The range must start below its end";
  const [from, to] = range.map(toStep);
  const path = histogram && outline(histogram, toStep(histogram.min), toStep(histogram.max));
  const field = { flex: 1, styles: { input: { height: 22, minHeight: 22, paddingInline: 6 } } };

  return (
    <>
      <div>
        <Box mih={HEIGHT} mx={3} bg="dark.9">
          {error ? (
            <Text size="xs" c="var(--mantine-color-error)" p={4} style={{ overflowWrap: "anywhere" }}>
              No histogram. {error.message}
            </Text>
          ) : (
            <svg
              viewBox={`0 0 ${STEPS} ${HEIGHT}`}
              preserveAspectRatio="none"
              width="100%"
              height={HEIGHT}
              display="block"
              role="img"
              aria-label={`Histogram of ${name}`}
            >
              <path d={path} fill="var(--mantine-color-dark-2)" />
              <path d={`M0 0H${from}V${HEIGHT}H0ZM${to} 0H${STEPS}V${HEIGHT}H${to}Z`} fill="black" opacity={0.55} />
            </svg>
          )}
        </Box>
        <RangeSlider
          size={3}
          thumbSize={11}
          label={null}
          min={0}
          max={STEPS}
          step={4}
          minRange={4}
          value={[from, to]}
          thumbFromLabel="Darkest value"
          thumbToLabel="Brightest value"
          onChange={([low, high]) =>
            setRange(low === from ? range[0] : fromStep(low), high === to ? range[1] : fromStep(high))
          }
        />
      </div>
      <Group gap={4} wrap="nowrap">
        <NumbersField
          {...field}
          aria-label="Range start"
          values={[Number(shortNumber(range[0]))]}
          onCommit={([low]) => setRange(low, range[1])}
        />
        <NumbersField
          {...field}
          aria-label="Range end"
          values={[Number(shortNumber(range[1]))]}
          onCommit={([high]) => setRange(range[0], high)}
        />
        <IconButton
          size="sm"
          label="Clip the range to the data"
          onClick={() => attempt("Clipping", () => autoClip(scene, access, layer))}
        >
          <IconWand size={14} />
        </IconButton>
        {children}
      </Group>
    </>
  );
}
