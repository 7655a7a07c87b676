"use client";

import { Button, Code, Table, Text, VisuallyHidden } from "@mantine/core";
import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTRPC } from "../api/client";
import { ListView } from "../lists/list-view";
import { Moment } from "../lists/moment";
import { SortableHeading } from "../lists/sortable-heading";
import { TableCard } from "../lists/table-card";
import { useListState } from "../lists/use-list-state";
import { notifyFailure } from "../shell/notify";
import { NewToken } from "./new-token";

export function TokenList(): ReactNode {
  const { account } = useTRPC();
  const state = useListState<"created" | "name">({ sortBy: "created", descending: true }, 10);
  const result = useQuery(account.tokens.queryOptions(state.query, { placeholderData: keepPreviousData }));
  const revocation = useMutation(
    account.revokeToken.mutationOptions({
      onError: (error) => notifyFailure("The token was not revoked", error),
      onSettled: () => result.refetch(),
    }),
  );
  const headings = (
    <>
      <SortableHeading state={state} sortBy="name">
        Name
      </SortableHeading>
      <Table.Th w={120}>Starts with</Table.Th>
      <SortableHeading state={state} sortBy="created" width={200}>
        Created
      </SortableHeading>
      <Table.Th w={200}>Last used</Table.Th>
      <Table.Th w={105}>
        <VisuallyHidden>Revoke</VisuallyHidden>
      </Table.Th>
    </>
  );
  return (
    <ListView
      title="API tokens"
      noun="tokens"
      isSection
      state={state}
      result={result}
      controls={<NewToken onCreated={() => result.refetch()} />}
      whenEmpty={
        <Text size="sm" c="dimmed">
          A token lets a script act as you. The script sends it in the header <Code>X-Auth-Token</Code>.
        </Text>
      }
    >
      {(tokens) => (
        <TableCard headings={headings}>
          {tokens.map(({ id, name, start, created, lastUsed }) => (
            <Table.Tr key={id}>
              <Table.Td>
                <Text size="sm" truncate title={name}>
                  {name}
                </Text>
              </Table.Td>
              <Table.Td>{start && <Code>{start}</Code>}</Table.Td>
              <Table.Td>
                <Moment time={created} />
              </Table.Td>
              <Table.Td>{lastUsed ? <Moment time={lastUsed} /> : "Never"}</Table.Td>
              <Table.Td>
                <Button
                  variant="default"
                  size="compact-sm"
                  aria-label={`Revoke ${name}`}
                  loading={revocation.isPending && revocation.variables.id === id}
                  onClick={() => revocation.mutate({ id })}
                >
                  Revoke
                </Button>
              </Table.Td>
            </Table.Tr>
          ))}
        </TableCard>
      )}
    </ListView>
  );
}
