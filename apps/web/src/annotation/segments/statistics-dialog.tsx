import { type MeasuredSegment, statisticsCsv } from "@lamella/annotation";
import { magName } from "@lamella/geometry";
import { additionalCoordinatesOf } from "@lamella/scene";
import { Alert, Button, Group, Modal, Progress, Stack, Text } from "@mantine/core";
import { IconDownload } from "@tabler/icons-react";
import { type ReactNode, useEffect, useState } from "react";
import { saveFile } from "../../shell/save-file";
import { useStore, useWorkspace } from "../../viewer";
import type { SegmentList } from "./segment-list";
import { measureSegments, type StatisticsRequest } from "./statistics-run";
import { StatisticsTable } from "./statistics-table";

/** The share that is done, then the result or what stopped it. */
type Outcome = number | readonly MeasuredSegment[] | Error;

function download({ layer }: StatisticsRequest, measured: readonly MeasuredSegment[]): void {
  saveFile(`${layer.name} statistics.csv`, [statisticsCsv(layer, measured)], "text/csv");
}

function Statistics({ list, request }: { list: SegmentList; request: StatisticsRequest }): ReactNode {
  const workspace = useWorkspace();
  const [outcome, setOutcome] = useState<Outcome>(0);
  const [isStale, setStale] = useState(false);
  useEffect(() => {
    const lifetime = new AbortController();
    const { signal } = lifetime;
    const { session } = list;
    const { annotation } = session;
    const erasedIds = (): string => String(annotation.volumes.get(request.layer.id)?.erasedIds);
    const erasedBefore = erasedIds();
    const stops = [
      annotation.buckets.subscribe((key) => key.startsWith(`${request.layer.id}/`) && setStale(true)),
      session.subscribe(() => (session.annotation !== annotation || erasedIds() !== erasedBefore) && setStale(true)),
    ];
    const report = (next: Outcome): void => {
      if (!signal.aborted) setOutcome(next);
      if (next instanceof Error) lifetime.abort();
    };
    setStale(false);
    report(0);
    measureSegments(list.volumes, workspace, request, { signal, onProgress: report }).then(report, report);
    return () => {
      lifetime.abort();
      for (const stop of stops) stop();
    };
  }, [list, workspace, request]);

  const again = (label: string): ReactNode => (
    <Button size="xs" variant="default" onClick={() => list.statistics.set({ ...request })}>
      {label}
    </Button>
  );
  if (outcome instanceof Error) {
    return (
      <Stack align="flex-end">
        <Alert color="red" w="100%">
          {outcome.message}
        </Alert>
        {again("Try again")}
      </Stack>
    );
  }
  if (typeof outcome === "number") {
    return (
      <Group wrap="nowrap">
        <Progress flex={1} value={100 * outcome} aria-label="Counting voxels" />
        <Text size="xs" w={40} ta="right">
          {Math.floor(100 * outcome)} %
        </Text>
        <Button size="xs" variant="default" onClick={() => list.statistics.set(undefined)}>
          Cancel
        </Button>
      </Group>
    );
  }
  const places = additionalCoordinatesOf(workspace.scene.get().layers).map(({ name, value }) => `, ${name} = ${value}`);
  return (
    <Stack gap="sm">
      <StatisticsTable measured={outcome} />
      <Group gap="xs" wrap="nowrap">
        <Text size="xs" c={isStale ? "yellow" : "dimmed"} flex={1}>
          {isStale
            ? "The layer's voxels have changed since counting began."
            : `Counted at mag ${magName(request.layer.mags[0])}${places.join("")}. The surface is an estimate, without the steps of the voxels.`}
        </Text>
        {isStale && again("Count again")}
        <Button size="xs" leftSection={<IconDownload size={14} />} onClick={() => download(request, outcome)}>
          Download CSV
        </Button>
      </Group>
    </Stack>
  );
}

export function StatisticsDialog({ list }: { list: SegmentList }): ReactNode {
  const request = useStore(list.statistics);
  if (!request) return null;
  return (
    <Modal opened size={900} title={`Statistics of ${request.title}`} onClose={() => list.statistics.set(undefined)}>
      <Statistics list={list} request={request} />
    </Modal>
  );
}
