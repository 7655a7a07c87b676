"use client";

import { Code, NativeSelect, SimpleGrid, Text } from "@mantine/core";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTRPC } from "../api/client";
import { ListView } from "../lists/list-view";
import { type Order, useListState } from "../lists/use-list-state";
import { DatasetCard } from "./dataset-card";

const ORDERS: (Order<"name" | "created"> & { label: string })[] = [
  { label: "Name, A to Z", sortBy: "name", descending: false },
  { label: "Name, Z to A", sortBy: "name", descending: true },
  { label: "Newest first", sortBy: "created", descending: true },
  { label: "Oldest first", sortBy: "created", descending: false },
];

const REFRESH_MS = 3000;

export function DatasetList(): ReactNode {
  const state = useListState(ORDERS[0], 12);
  const result = useQuery(
    useTRPC().datasets.list.queryOptions(state.query, {
      placeholderData: keepPreviousData,
      refetchInterval: REFRESH_MS,
      // The thumbnails' grants do not keep.
      gcTime: 0,
    }),
  );
  return (
    <ListView
      title="Datasets"
      noun="datasets"
      state={state}
      result={result}
      controls={
        <NativeSelect
          aria-label="Order"
          data={ORDERS.map(({ label }) => label)}
          onChange={(event) => state.setOrder(ORDERS[event.currentTarget.selectedIndex])}
        />
      }
      whenEmpty={
        <Text size="sm" c="dimmed">
          Drop images, a folder or a ZIP on this page, or choose “Add dataset” to upload files or give a URL. Any
          dataset in the server's <Code>datasets</Code> folder also appears here by itself.
        </Text>
      }
    >
      {(datasets) => (
        <SimpleGrid component="ul" aria-label="Datasets" cols={{ base: 1, xs: 2, md: 3, lg: 4 }} m={0} p={0}>
          {datasets.map((dataset) => (
            <DatasetCard key={dataset.id} dataset={dataset} />
          ))}
        </SimpleGrid>
      )}
    </ListView>
  );
}
