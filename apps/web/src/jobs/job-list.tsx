"use client";

import { Button, Modal, Table, Text, VisuallyHidden } from "@mantine/core";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTRPC } from "../api/client";
import { ListView } from "../lists/list-view";
import { Moment } from "../lists/moment";
import { SortableHeading } from "../lists/sortable-heading";
import { TableCard } from "../lists/table-card";
import { useListState } from "../lists/use-list-state";
import { JobActions } from "./job-actions";
import { JobStatus } from "./job-status";
import type { JobInfo } from "./router";
import { VoxelSizeForm } from "./voxel-size-form";

const REFRESH_MS = 1500;

function Row({ job }: { job: JobInfo }): ReactNode {
  const [isAnswering, setAnswering] = useState(false);
  return (
    <Table.Tr>
      <Table.Td>
        <Text size="sm" fw={500} truncate title={job.title}>
          {job.title}
        </Text>
        <Text size="xs" c="dimmed" truncate>
          {job.owner}
        </Text>
      </Table.Td>
      <Table.Td>
        <JobStatus job={job} />
      </Table.Td>
      <Table.Td>
        <Moment time={job.created} />
      </Table.Td>
      <Table.Td>
        <JobActions job={job} size="xs">
          {job.state === "waiting" && (
            <Button size="xs" aria-label={`Enter size: ${job.title}`} onClick={() => setAnswering(true)}>
              Enter size
            </Button>
          )}
        </JobActions>
        <Modal opened={isAnswering && job.state === "waiting"} title={job.title} onClose={() => setAnswering(false)}>
          <VoxelSizeForm id={job.id} />
        </Modal>
      </Table.Td>
    </Table.Tr>
  );
}

export function JobList(): ReactNode {
  const state = useListState<"created" | "title" | "state">({ sortBy: "created", descending: true }, 25);
  const result = useQuery(
    useTRPC().jobs.list.queryOptions(state.query, { placeholderData: keepPreviousData, refetchInterval: REFRESH_MS }),
  );
  const headings = (
    <>
      <SortableHeading state={state} sortBy="title" width={300}>
        Job
      </SortableHeading>
      <SortableHeading state={state} sortBy="state">
        State
      </SortableHeading>
      <SortableHeading state={state} sortBy="created" width={210}>
        Created
      </SortableHeading>
      <Table.Th w={230}>
        <VisuallyHidden>Actions</VisuallyHidden>
      </Table.Th>
    </>
  );
  return (
    <ListView
      title="Jobs"
      noun="jobs"
      state={state}
      result={result}
      whenEmpty={
        <Text size="sm" c="dimmed">
          Adding a dataset starts a job. Choose “Add dataset”, or drop images, a folder or a ZIP on this page.
        </Text>
      }
    >
      {(jobs) => (
        <TableCard headings={headings}>
          {jobs.map((job) => (
            <Row key={job.id} job={job} />
          ))}
        </TableCard>
      )}
    </ListView>
  );
}
