import { counted, type HistoryFilter, type Sitting, type VersionNote } from "@lamella/annotation";
import { Button, Group, Select, Skeleton, Text, UnstyledButton } from "@mantine/core";
import { useThrottledValue } from "@mantine/hooks";
import { IconChevronDown, IconChevronRight, IconTag } from "@tabler/icons-react";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { IconButton } from "../../viewer";
import classes from "../lists/lists.module.css";
import { VirtualList } from "../lists/virtual-list";
import { type AnnotationSession, useSession } from "../session";
import { VersionRow } from "./version-row";
import { whenLabel } from "./when";

/** While edits stream in, the list is asked for no more often than this. */
const REFRESH_MS = 500;
/** Naming takes no version, so nothing tells others of it. */
const NAMES_REFRESH_MS = 10_000;
const OPEN_AT_FIRST = 3;

/** The versions that one request lists. */
type Range = HistoryFilter & { readonly oldest: number; readonly newest: number };
type Row = { readonly sitting: Sitting; readonly isOpen: boolean } | { readonly range: Range; readonly index: number };

/** A note never changes, so a range is asked for once. */
function NoteLoader({
  session,
  range,
  index,
  children,
}: {
  session: AnnotationSession;
  range: Range;
  index: number;
  children(note: VersionNote): ReactNode;
}): ReactNode {
  const notes = useQuery({
    queryKey: ["versions", session.id, range],
    queryFn: () => session.store.versions({ ...range, limit: 1000 }),
    staleTime: Number.POSITIVE_INFINITY,
    gcTime: 5000,
    placeholderData: keepPreviousData,
  });
  // Counted from the oldest, so that a row keeps its note while a sitting grows.
  const note = notes.data?.at(-1 - index);
  const isStale = notes.isPlaceholderData && notes.data?.at(-1)?.version !== range.oldest;
  if (note && !isStale) return children(note);
  return notes.isError ? <Retry what="This version" onRetry={notes.refetch} /> : <Skeleton height={10} />;
}

function Retry({ what, onRetry }: { what: string; onRetry(): unknown }): ReactNode {
  return (
    <Group justify="space-between" flex="0 1 auto" w="100%" p={4}>
      <Text size="xs" c="dimmed">
        {what} did not load
      </Text>
      <Button size="compact-xs" variant="subtle" onClick={() => onRetry()}>
        Try again
      </Button>
    </Group>
  );
}

function SittingRow({
  sitting,
  name,
  isOpen,
  onToggle,
}: {
  sitting: Sitting;
  name?: string;
  isOpen: boolean;
  onToggle(): void;
}): ReactNode {
  const Chevron = isOpen ? IconChevronDown : IconChevronRight;
  const [start, end] = [
    whenLabel(sitting.start, "short"),
    new Date(sitting.end).toLocaleTimeString(undefined, { timeStyle: "short" }),
  ];
  return (
    <UnstyledButton className={classes.main} aria-expanded={isOpen} onClick={onToggle}>
      <Group gap={4} wrap="nowrap">
        <Chevron size={14} aria-hidden />
        <Text size="xs" fw={600} c="bright" truncate>
          {name}
        </Text>
      </Group>
      <Text fz={11} c="dimmed" pl={18} truncate>
        {counted(sitting.count, "version")} · {start.endsWith(end) ? start : `${start} – ${end}`}
      </Text>
    </UnstyledButton>
  );
}

export function HistoryPanel({ session }: { session: AnnotationSession }): ReactNode {
  useSession(session);
  const { store, id } = session;
  const newest = useThrottledValue(session.sync.version, REFRESH_MS);
  const [filter, setFilter] = useState<HistoryFilter>({});
  const [onlyNamed, setOnlyNamed] = useState(false);
  /** By a sitting's oldest version. */
  const [opened, setOpened] = useState<Record<number, boolean>>({});
  const overview = useQuery({
    queryKey: ["history", id, newest, filter],
    queryFn: () => store.overview(filter),
    placeholderData: keepPreviousData,
    gcTime: 5000,
  });
  const names = useQuery({
    queryKey: ["version names", id],
    queryFn: () => store.names(),
    refetchInterval: NAMES_REFRESH_MS,
  });
  const { sittings = [], people = [], layers = [] } = overview.data ?? {};
  const nameOf = new Map(names.data?.map(({ version, name }) => [version, name]));

  const rows = onlyNamed
    ? (names.data ?? []).map(({ version }): Row => ({ range: { oldest: version, newest: version }, index: 0 }))
    : sittings.flatMap((sitting, place): Row[] => {
        const { oldest, authorId, count } = sitting;
        const isOpen = opened[oldest] ?? place < OPEN_AT_FIRST;
        const range = { oldest, newest: sitting.newest, authorId, layerId: filter.layerId };
        return [
          { sitting, isOpen },
          ...Array.from({ length: isOpen ? count : 0 }, (_, at) => ({ range, index: count - 1 - at })),
        ];
      });

  const rename = (version: number, name: string): Promise<void> =>
    session.run("The version was not named", () => store.nameVersion({ version, name }).then(() => names.refetch()));

  function renderRow(row: Row): ReactNode {
    if ("sitting" in row) {
      const { authorId, oldest } = row.sitting;
      const name = people.find((person) => person.id === authorId)?.name;
      return <SittingRow {...row} name={name} onToggle={() => setOpened({ ...opened, [oldest]: !row.isOpen })} />;
    }
    return (
      <NoteLoader session={session} {...row}>
        {(note) => (
          <VersionRow
            key={note.version}
            session={session}
            note={note}
            name={nameOf.get(note.version)}
            onName={(name) => rename(note.version, name)}
          />
        )}
      </NoteLoader>
    );
  }

  const choice = (
    field: keyof HistoryFilter,
    label: string,
    all: string,
    options: readonly { id: string; name: string }[],
  ): ReactNode => (
    <Select
      size="xs"
      flex={1}
      miw={0}
      aria-label={label}
      disabled={onlyNamed}
      allowDeselect={false}
      comboboxProps={{ width: 200 }}
      data={[{ value: "", label: all }, ...options.map((option) => ({ value: option.id, label: option.name }))]}
      value={filter[field] ?? ""}
      onChange={(value) => setFilter({ ...filter, [field]: value || undefined })}
    />
  );
  const empty = onlyNamed ? "No version has a name yet. Give one from its menu." : "No version matches.";
  return (
    <div className={classes.panel}>
      <Group gap={4} p={8} wrap="nowrap">
        {choice("authorId", "Person", "Everyone", people)}
        {choice("layerId", "Layer", "All layers", layers)}
        <IconButton label="Only named versions" pressed={onlyNamed} onClick={() => setOnlyNamed(!onlyNamed)}>
          <IconTag size={16} />
        </IconButton>
      </Group>
      {overview.isError && <Retry what="The history" onRetry={overview.refetch} />}
      <VirtualList
        label="Versions"
        count={rows.length}
        rowHeight={42}
        empty={overview.isPending ? "Loading…" : overview.isError ? undefined : empty}
        row={(index) => renderRow(rows[index])}
      />
    </div>
  );
}
