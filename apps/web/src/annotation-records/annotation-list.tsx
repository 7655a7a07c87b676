"use client";

import type { SkeletonStatistics } from "@lamella/annotation";
import { annotationPath, datasetPath } from "@lamella/contracts";
import { ActionIcon, Anchor, Button, Table, Text, Tooltip, VisuallyHidden } from "@mantine/core";
import { IconDownload } from "@tabler/icons-react";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import Link from "next/link";
import type { ReactNode } from "react";
import { useTRPC } from "../api/client";
import { ListView } from "../lists/list-view";
import { Moment } from "../lists/moment";
import { SortableHeading } from "../lists/sortable-heading";
import { TableCard } from "../lists/table-card";
import { useListState } from "../lists/use-list-state";
import type { AnnotationInfo } from "./annotation-info";

type Counts = Partial<SkeletonStatistics & { segmentCount: number }>;

const COUNTS: { key: keyof Counts; label: string; width: number }[] = [
  { key: "treeCount", label: "Trees", width: 90 },
  { key: "nodeCount", label: "Nodes", width: 110 },
  { key: "branchPointCount", label: "Branch points", width: 135 },
  { key: "segmentCount", label: "Segments", width: 100 },
];

/** The statistics arrive a moment after the edit that changes them. */
const REFRESH_MS = 5000;

function Row({ annotation }: { annotation: AnnotationInfo }): ReactNode {
  const { id, description, dataset, layers, modified } = annotation;
  const name = annotation.name || `Unnamed ${id.slice(-6)}`;
  return (
    <Table.Tr>
      <Table.Td>
        <Anchor href={annotationPath(id)} size="sm" fw={500} truncate display="block" title={name}>
          {name}
        </Anchor>
        {description && (
          <Text size="xs" c="dimmed" truncate>
            {description}
          </Text>
        )}
      </Table.Td>
      <Table.Td>
        <Anchor href={datasetPath(dataset)} size="sm" c="inherit" truncate display="block" title={dataset.name}>
          {dataset.name}
        </Anchor>
      </Table.Td>
      {COUNTS.map(({ key }) => (
        <Table.Td key={key} ta="right">
          {layers.reduce((sum, { statistics }) => sum + ((statistics as Counts)[key] ?? 0), 0).toLocaleString()}
        </Table.Td>
      ))}
      <Table.Td>
        <Moment time={modified} />
      </Table.Td>
      <Table.Td>
        <Tooltip label="Download" events={{ hover: true, focus: true, touch: false }}>
          <ActionIcon
            component="a"
            href={`/api/v14/annotations/${id}/download`}
            download
            variant="subtle"
            color="gray"
            display="flex"
            aria-label={`Download ${name}`}
          >
            <IconDownload size={18} />
          </ActionIcon>
        </Tooltip>
      </Table.Td>
    </Table.Tr>
  );
}

export function AnnotationList(): ReactNode {
  const state = useListState<"modified" | "name" | "dataset">({ sortBy: "modified", descending: true }, 25);
  const result = useQuery(
    useTRPC().annotations.list.queryOptions(state.query, {
      placeholderData: keepPreviousData,
      refetchInterval: REFRESH_MS,
    }),
  );
  const headings = (
    <>
      <SortableHeading state={state} sortBy="name">
        Name
      </SortableHeading>
      <SortableHeading state={state} sortBy="dataset">
        Dataset
      </SortableHeading>
      {COUNTS.map(({ key, label, width }) => (
        <Table.Th key={key} w={width} ta="right">
          {label}
        </Table.Th>
      ))}
      <SortableHeading state={state} sortBy="modified" width={210}>
        Last change
      </SortableHeading>
      <Table.Th w={60}>
        <VisuallyHidden>Download</VisuallyHidden>
      </Table.Th>
    </>
  );
  return (
    <ListView
      title="My annotations"
      noun="annotations"
      state={state}
      result={result}
      whenEmpty={
        <>
          <Text size="sm" c="dimmed">
            Start one on a dataset, or drop an NML file anywhere on this page.
          </Text>
          <Button component={Link} href="/" prefetch={false}>
            Choose a dataset
          </Button>
        </>
      }
    >
      {(annotations) => (
        <TableCard headings={headings}>
          {annotations.map((annotation) => (
            <Row key={annotation.id} annotation={annotation} />
          ))}
        </TableCard>
      )}
    </ListView>
  );
}
