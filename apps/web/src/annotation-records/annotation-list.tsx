"use client";

import type { SkeletonStatistics } from "@lamella/annotation";
import { annotationPath, datasetPath } from "@lamella/contracts";
import {
  ActionIcon,
  Anchor,
  Badge,
  Button,
  Group,
  SegmentedControl,
  Table,
  Text,
  Tooltip,
  VisuallyHidden,
} from "@mantine/core";
import { IconDownload, IconLock, IconShare } from "@tabler/icons-react";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import Link from "next/link";
import { type ReactNode, useState } from "react";
import { useTRPC } from "../api/client";
import { ListView } from "../lists/list-view";
import { Moment } from "../lists/moment";
import { SortableHeading } from "../lists/sortable-heading";
import { TableCard } from "../lists/table-card";
import { useListState } from "../lists/use-list-state";
import { ShareDialog } from "../sharing/share-dialog";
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

const SHOWN = {
  mine: {
    label: "Mine",
    title: "My annotations",
    empty: "Start one on a dataset, or drop an NML or ZIP anywhere on this page.",
  },
  shared: {
    label: "Shared",
    title: "Shared with me",
    empty: "What others share with you or your teams is listed here.",
  },
  archived: {
    label: "Archived",
    title: "My archive",
    empty: "Archive an annotation under Share, and it is listed here.",
  },
};
type Shown = keyof typeof SHOWN;

interface RowProps {
  readonly annotation: AnnotationInfo;
  readonly withOwner: boolean;
  onTag(tag: string): void;
  onShare(): void;
}

function Row({ annotation, withOwner, onTag, onShare }: RowProps): ReactNode {
  const { id, tags, visibility, dataset, layers, modified } = annotation;
  const description = [withOwner && annotation.owner.name, annotation.description].filter(Boolean).join(" · ");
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
        <Group gap={4}>
          {annotation.isLocked && <IconLock size={14} role="img" aria-label="Locked" />}
          {visibility !== "organization" && (
            <Badge size="xs" variant="default">
              {visibility}
            </Badge>
          )}
          {tags.map((tag) => (
            <Badge
              key={tag}
              component="button"
              size="sm"
              variant="light"
              tt="none"
              style={{ cursor: "pointer" }}
              onClick={() => onTag(tag)}
            >
              {tag}
            </Badge>
          ))}
        </Group>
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
        <Group gap={2} wrap="nowrap" justify="end">
          {annotation.mayShare && (
            <Tooltip label="Share, tag, lock or archive" events={{ hover: true, focus: true, touch: false }}>
              <ActionIcon variant="subtle" color="gray" aria-label={`Share ${name}`} onClick={onShare}>
                <IconShare size={18} />
              </ActionIcon>
            </Tooltip>
          )}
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
        </Group>
      </Table.Td>
    </Table.Tr>
  );
}

export function AnnotationList(): ReactNode {
  const state = useListState<"modified" | "name" | "dataset">({ sortBy: "modified", descending: true }, 25);
  const [show, setShow] = useState<Shown>("mine");
  const [sharedId, setSharedId] = useState<string>();
  const result = useQuery(
    useTRPC().annotations.list.queryOptions(
      { ...state.query, show },
      {
        placeholderData: keepPreviousData,
        refetchInterval: REFRESH_MS,
      },
    ),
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
      <SortableHeading state={state} sortBy="modified" width={190}>
        Last change
      </SortableHeading>
      <Table.Th w={90}>
        <VisuallyHidden>Actions</VisuallyHidden>
      </Table.Th>
    </>
  );
  return (
    <ListView
      title={SHOWN[show].title}
      controls={
        <>
          <SegmentedControl<Shown>
            aria-label="Which annotations"
            data={Object.entries(SHOWN).map(([value, { label }]) => ({ value: value as Shown, label }))}
            value={show}
            onChange={setShow}
          />
          <ShareDialog id={sharedId} onClose={() => setSharedId(undefined)} />
        </>
      }
      noun="annotations"
      state={state}
      result={result}
      whenEmpty={
        <>
          <Text size="sm" c="dimmed">
            {SHOWN[show].empty}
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
            <Row
              key={annotation.id}
              annotation={annotation}
              withOwner={show === "shared"}
              onTag={state.setSearch}
              onShare={() => setSharedId(annotation.id)}
            />
          ))}
        </TableCard>
      )}
    </ListView>
  );
}
