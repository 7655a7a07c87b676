import type { JobProgress } from "@lamella/contracts";
import { Group, Progress, Stack, Text } from "@mantine/core";
import type { ReactNode } from "react";

function timeLeft(seconds: number): string {
  if (seconds < 90) return `about ${Math.max(5, 5 * Math.round(seconds / 5))} s left`;
  if (seconds < 90 * 60) return `about ${Math.round(seconds / 60)} min left`;
  return `about ${Number((seconds / 3600).toFixed(1))} h left`;
}

export function ProgressMeter({ stage, share, remainingSec }: JobProgress): ReactNode {
  const percent = Math.floor(100 * share);
  return (
    <Stack gap={4}>
      <Group justify="space-between" gap="xs">
        <Text size="sm">{stage}</Text>
        <Text size="sm" c="dimmed">
          {percent}%{remainingSec ? `, ${timeLeft(remainingSec)}` : ""}
        </Text>
      </Group>
      <Progress value={percent} aria-label={stage} />
    </Stack>
  );
}
