import { datasetPath } from "@lamella/contracts";
import { Loader, Stack, Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useEffect } from "react";
import { useTRPC } from "../api/client";
import { JobActions } from "./job-actions";
import { JobStatus } from "./job-status";
import { VoxelSizeForm } from "./voxel-size-form";

const REFRESH_MS = 700;

/** Shows one job to its end, and then opens its dataset, unless it `stays` or there are notices to read first. */
export function JobFollower({ id, stays }: { id: string; stays?: boolean }): ReactNode {
  const { data: job, error } = useQuery(useTRPC().jobs.get.queryOptions({ id }, { refetchInterval: REFRESH_MS }));
  const destination = !stays && job?.dataset && job.notices.length === 0 ? datasetPath(job.dataset) : undefined;
  useEffect(() => {
    if (destination) window.location.assign(destination);
  }, [destination]);

  return (
    <Stack>
      {error && (
        <Text role="alert" size="sm" c="var(--mantine-color-error)">
          {error.message}
        </Text>
      )}
      {!job && !error && <Loader size="sm" role="status" aria-label="Loading the job" />}
      {job && (
        <>
          <Text fw={600}>{job.title}</Text>
          {job.state === "waiting" ? <VoxelSizeForm id={id} /> : <JobStatus job={job} />}
          <JobActions job={job} size="sm">
            {["queued", "running", "waiting"].includes(job.state) && (
              <Text size="xs" c="dimmed" flex={1}>
                You can close this. The job is on the Jobs page.
              </Text>
            )}
          </JobActions>
        </>
      )}
    </Stack>
  );
}
