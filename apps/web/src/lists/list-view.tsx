import type { Page } from "@lamella/catalog";
import { Alert, Button, Center, Group, Loader, Pagination, Paper, Stack, Text, TextInput, Title } from "@mantine/core";
import { IconAlertTriangle, IconSearch } from "@tabler/icons-react";
import { type ReactNode, useEffect } from "react";
import { isSignedOut, SignInAgain } from "../account/signed-out";
import type { ListState } from "./use-list-state";

interface Props<Item> {
  readonly title: string;
  /** What the list holds, in the plural. */
  readonly noun: string;
  /** Whether the list is one part of its page. */
  readonly isSection?: boolean;
  readonly state: Omit<ListState, "setOrder">;
  readonly result: {
    readonly data?: Page<Item>;
    readonly error: { readonly message: string } | null;
    refetch(): unknown;
  };
  /** Beside the search field. */
  readonly controls?: ReactNode;
  /** What to do next when there is nothing at all. */
  readonly whenEmpty: ReactNode;
  readonly children: (items: Item[]) => ReactNode;
}

function Placeholder({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <Paper withBorder p="xl">
      <Stack align="center" gap="xs" ta="center" maw={520} mx="auto" my="md">
        <Text fw={600} style={{ overflowWrap: "anywhere" }}>
          {title}
        </Text>
        {children}
      </Stack>
    </Paper>
  );
}

const PAGE_CONTROL_LABELS = { first: "First page", previous: "Previous page", next: "Next page", last: "Last page" };

/** A list's heading, search field and pages, and what it shows while loading, when empty and after a failure. */
export function ListView<Item>({
  title,
  noun,
  isSection,
  state,
  result,
  controls,
  whenEmpty,
  children,
}: Props<Item>): ReactNode {
  const { data, error } = result;
  const { search, offset, limit } = state.query;
  const pageCount = data && Math.max(1, Math.ceil(data.total / limit));
  useEffect(() => {
    if (pageCount !== undefined && state.page > pageCount) state.setPage(pageCount);
  }, [pageCount, state]);

  function content(): ReactNode {
    if (!data)
      return error ? null : (
        <Center py={80}>
          <Loader role="status" aria-label={`Loading ${noun}`} />
        </Center>
      );
    if (data.total > 0) return children(data.items);
    if (!search.trim()) return <Placeholder title={`No ${noun} yet`}>{whenEmpty}</Placeholder>;
    return (
      <Placeholder title={`No ${noun} match “${search}”`}>
        <Button variant="default" onClick={() => state.setSearch("")}>
          Clear the search
        </Button>
      </Placeholder>
    );
  }

  return (
    <Stack>
      <Group gap="xs">
        <Title order={isSection ? 2 : 1} size={isSection ? "h4" : "h3"} mr="auto">
          {title}
        </Title>
        <TextInput
          type="search"
          aria-label={`Search ${noun}`}
          placeholder="Search"
          leftSection={<IconSearch size={16} />}
          maxLength={200}
          w={240}
          value={state.search}
          onChange={(event) => state.setSearch(event.currentTarget.value)}
        />
        {controls}
      </Group>
      {error && (
        <Alert color="red" icon={<IconAlertTriangle />}>
          <Group justify="space-between">
            <Text size="sm">
              The {noun} could not be loaded. {error.message}
            </Text>
            {isSignedOut(error) ? (
              <SignInAgain />
            ) : (
              <Button variant="default" size="xs" onClick={() => result.refetch()}>
                Try again
              </Button>
            )}
          </Group>
        </Alert>
      )}
      {content()}
      {data && data.total > limit && (
        <Group justify="space-between">
          <Text size="sm" c="dimmed">
            {offset + 1}–{Math.min(offset + limit, data.total)} of {data.total}
          </Text>
          <Pagination
            total={pageCount ?? 1}
            value={state.page}
            onChange={state.setPage}
            getControlProps={(control) => ({ "aria-label": PAGE_CONTROL_LABELS[control] })}
            getItemProps={(page) => ({ "aria-label": `Page ${page}` })}
          />
        </Group>
      )}
    </Stack>
  );
}
