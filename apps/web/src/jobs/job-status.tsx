import { Group, List, Stack, Text } from "@mantine/core";
import { IconAlertTriangle, IconBan, IconCheck, IconClock, IconHelp } from "@tabler/icons-react";
import type { ReactNode } from "react";
import { ProgressMeter } from "./progress-meter";
import type { JobInfo } from "./router";

const STATES = {
  queued: { label: "Waiting for a worker", Icon: IconClock, color: "gray" },
  waiting: { label: "Needs the voxel size", Icon: IconHelp, color: "orange" },
  done: { label: "Done", Icon: IconCheck, color: "green" },
  failed: { label: "Failed", Icon: IconAlertTriangle, color: "red" },
  cancelled: { label: "Cancelled", Icon: IconBan, color: "gray" },
};

function State({ state }: { state: keyof typeof STATES }): ReactNode {
  const { label, Icon, color } = STATES[state];
  return (
    <Group gap={6} wrap="nowrap">
      <Icon size={16} color={`var(--mantine-color-${color}-text)`} />
      <Text size="sm">{label}</Text>
    </Group>
  );
}

/** How far a job is, why it failed, and what it has to tell. */
export function JobStatus({ job }: { job: JobInfo }): ReactNode {
  const fault = job.error ?? job.datasetFault;
  return (
    <Stack gap={4} style={{ overflowWrap: "anywhere" }}>
      {job.state === "running" ? (
        <ProgressMeter {...(job.progress ?? { stage: "Starting", share: 0 })} />
      ) : (
        <State state={job.state} />
      )}
      {fault && (
        <Text size="sm" c="var(--mantine-color-error)">
          {fault}
        </Text>
      )}
      {job.notices.length > 0 && (
        <List size="xs" c="dimmed" aria-label="Notices">
          {job.notices.map((notice) => (
            <List.Item key={notice}>{notice}</List.Item>
          ))}
        </List>
      )}
    </Stack>
  );
}
