import { type Pane, paneView, type ReadonlyStore, worldToPane } from "@lamella/scene";
import { Button, Group, Paper, Progress, Text } from "@mantine/core";
import { useWindowEvent } from "@mantine/hooks";
import type { ReactNode } from "react";
import { useStore, useWorkspace } from "../../viewer";
import type { Painter, Work } from "./painter";
import type { Outline } from "./strokes";
import classes from "./volume.module.css";
import type { VolumeState } from "./volume-state";

/** A light line on a dark one, which shows on any image. */
function Line({ path, isDashed }: { path: string; isDashed?: boolean }): ReactNode {
  return (
    <svg className={classes.drawing} aria-hidden="true">
      <path d={path} className={classes.rim} />
      <path d={path} strokeDasharray={isDashed ? "4 3" : undefined} />
    </svg>
  );
}

export function BrushOutline({ pane, state, erases }: { pane: Pane; state: VolumeState; erases: boolean }): ReactNode {
  const { scene, viewer, activePane } = useWorkspace();
  const position = useStore(viewer.probe, (probe) => probe?.position);
  const isUnderPointer = useStore(activePane, (id) => id === pane.id);
  const view = paneView(useStore(scene), pane);
  const radius = useStore(state.settings, ({ brushSize }) => brushSize) / 2 / view.zoom;
  if (!position || !isUnderPointer) return null;
  const [x, y] = worldToPane(view, position).pixel;
  const half = (way: number): string => `a${radius},${radius} 0 1 0 ${2 * radius * way},0`;
  return <Line path={`M${x - radius},${y}${half(1)}${half(-1)}`} isDashed={erases} />;
}

export function OutlineOverlay(props: {
  pane: Pane;
  outline: ReadonlyStore<Outline | undefined>;
  isDashed: boolean;
}): ReactNode {
  const outline = useStore(props.outline);
  const view = paneView(useStore(useWorkspace().scene), props.pane);
  if (outline?.paneId !== props.pane.id) return null;
  const pixels = outline.points.map((point) => worldToPane(view, point).pixel.join());
  return <Line path={`M${pixels.join("L")}Z`} isDashed={props.isDashed} />;
}

function WorkCard({ title, done, total, cancel }: Work): ReactNode {
  useWindowEvent("keydown", ({ key }) => key === "Escape" && cancel());
  const count = done.toLocaleString("en");
  return (
    <Paper className={classes.work} withBorder shadow="md" p="xs" role="status" aria-label={title}>
      <Group justify="space-between" mb={6} wrap="nowrap">
        <Text size="xs">
          {title}: {total ? `${count} of ${total.toLocaleString("en")}` : count} buckets read
        </Text>
        <Button size="compact-xs" variant="default" onClick={cancel}>
          Cancel
        </Button>
      </Group>
      <Progress size="xs" value={total ? (100 * done) / total : 100} animated={!total} aria-label={title} />
    </Paper>
  );
}

/** The style sheet holds it back for a moment, so that quick work shows nothing. */
export function WorkProgress({ painter }: { painter: Painter }): ReactNode {
  const work = useStore(painter.work);
  return work && <WorkCard {...work} />;
}
