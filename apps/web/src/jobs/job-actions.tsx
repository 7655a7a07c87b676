import { datasetPath } from "@lamella/contracts";
import { Button, Group, type MantineSize } from "@mantine/core";
import { useMutation, useQueryClient } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { api, useTRPC } from "../api/client";
import { notifyFailure } from "../shell/notify";
import type { JobInfo } from "./router";

const ACTIONS = {
  cancel: { label: "Cancel job", failure: "The job was not cancelled" },
  retry: { label: "Retry", failure: "The job was not started again" },
  discard: { label: "Delete files", failure: "The files were not deleted" },
};
type Action = keyof typeof ACTIONS;

interface Props {
  readonly job: JobInfo;
  readonly size: MantineSize;
  /** Further buttons, which come first. */
  readonly children?: ReactNode;
}

export function JobActions({ job, size, children }: Props): ReactNode {
  const [trpc, queryClient] = [useTRPC(), useQueryClient()];
  const steering = useMutation({
    mutationFn: (action: Action) => api.jobs[action].mutate({ id: job.id }),
    onError: (error, action) => notifyFailure(ACTIONS[action].failure, error),
    onSettled: () => queryClient.invalidateQueries(trpc.jobs.pathFilter()),
  });
  const isUnfinished = ["queued", "running", "waiting"].includes(job.state);
  const actions: Action[] = isUnfinished ? ["cancel"] : job.canRetry ? ["retry"] : [];
  if (job.canRetry && job.kind === "upload") actions.push("discard");
  return (
    <Group gap="xs" justify="flex-end" wrap="nowrap">
      {children}
      {actions.map((action, place) => (
        <Button
          // Cancel turns into Retry and back, and keeps the keyboard's focus.
          key={place === 0 ? "first" : action}
          size={size}
          variant="default"
          aria-label={`${ACTIONS[action].label}: ${job.title}`}
          onClick={() => steering.isPending || steering.mutate(action)}
        >
          {ACTIONS[action].label}
        </Button>
      ))}
      {job.hasResult && (
        <Button
          component="a"
          size={size}
          href={`/api/v14/jobs/${job.id}/export`}
          download
          aria-label={`Download: ${job.title}`}
        >
          Download
        </Button>
      )}
      {job.dataset && (
        <Button component="a" size={size} href={datasetPath(job.dataset)} aria-label={`View ${job.dataset.name}`}>
          View
        </Button>
      )}
    </Group>
  );
}
