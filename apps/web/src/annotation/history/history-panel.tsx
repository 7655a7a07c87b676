import type { VersionNote } from "@lamella/annotation";
import { Button, Group, Skeleton, Text, UnstyledButton } from "@mantine/core";
import { IconCurrentLocation } from "@tabler/icons-react";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { IconButton, useWorkspace } from "../../viewer";
import classes from "../lists/lists.module.css";
import { VirtualList } from "../lists/virtual-list";
import { type AnnotationSession, useSession } from "../session";

const PAGE = 100;

function whenLabel(time: number): string {
  const date = new Date(time);
  const isToday = date.toDateString() === new Date().toDateString();
  return date.toLocaleString(
    undefined,
    isToday ? { timeStyle: "medium" } : { dateStyle: "medium", timeStyle: "short" },
  );
}

/** Versions are numbered without gaps, so a row knows its page and loads nothing before it. A note never changes. */
function VersionRow({
  session,
  version,
  newest,
}: {
  session: AnnotationSession;
  version: number;
  newest: number;
}): ReactNode {
  const workspace = useWorkspace();
  const pageEnd = Math.min(newest, version - (version % PAGE) + PAGE - 1);
  const page = useQuery({
    queryKey: ["versions", session.id, pageEnd],
    queryFn: () => session.store.versions(pageEnd, (pageEnd % PAGE) + 1),
    staleTime: Number.POSITIVE_INFINITY,
    gcTime: 5000,
    placeholderData: keepPreviousData,
  });
  const note: VersionNote | undefined = page.data?.find((candidate) => candidate.version === version);
  if (!note && page.isError) {
    return (
      <Group justify="space-between" flex={1}>
        <Text size="xs" c="dimmed">
          Version {version} did not load
        </Text>
        <Button size="compact-xs" variant="subtle" onClick={() => page.refetch()}>
          Try again
        </Button>
      </Group>
    );
  }
  if (!note) return <Skeleton height={10} />;
  const { text, author, time, position } = note;
  return (
    <>
      <UnstyledButton
        className={classes.main}
        title={text}
        onClick={() => session.showVersion(version === newest ? undefined : version)}
      >
        <Text size="xs" truncate>
          {text}
        </Text>
        <Text fz={11} c="dimmed" truncate>
          Version {version} · {author.name} · {whenLabel(time)}
        </Text>
      </UnstyledButton>
      {position && (
        <IconButton
          size="sm"
          label={`Go to the place of version ${version}`}
          onClick={() => workspace.centerOn(position)}
        >
          <IconCurrentLocation size={14} />
        </IconButton>
      )}
    </>
  );
}

export function HistoryPanel({ session }: { session: AnnotationSession }): ReactNode {
  useSession(session);
  const newest = session.sync.version ?? -1;
  return (
    <div className={classes.panel}>
      <Text size="xs" c="dimmed" p={8}>
        Every edit is a version. Click one to see it.
      </Text>
      <VirtualList
        label="Versions"
        count={newest + 1}
        rowHeight={42}
        current={newest - (session.preview?.version ?? newest)}
        empty="Loading…"
        row={(index) => <VersionRow session={session} version={newest - index} newest={newest} />}
      />
    </div>
  );
}
