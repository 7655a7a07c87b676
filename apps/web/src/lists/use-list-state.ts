import type { ListQuery } from "@lamella/catalog";
import { useDebouncedValue } from "@mantine/hooks";
import { useState } from "react";

export type Order<Key extends string> = Pick<ListQuery<Key>, "sortBy" | "descending">;

export interface ListState<Key extends string = string> {
  /** The input of the procedure that lists. Its search follows the field once typing pauses. */
  readonly query: ListQuery<Key>;
  readonly search: string;
  /** From 1. */
  readonly page: number;
  setSearch(search: string): void;
  setOrder(order: Order<Key>): void;
  setPage(page: number): void;
}

export function useListState<Key extends string>(initialOrder: Order<Key>, pageSize: number): ListState<Key> {
  const [{ search, page, order }, setState] = useState({ search: "", page: 1, order: initialOrder });
  const [settledSearch] = useDebouncedValue(search, 200);
  const { sortBy, descending } = order;
  return {
    query: { search: settledSearch, sortBy, descending, offset: (page - 1) * pageSize, limit: pageSize },
    search,
    page,
    setSearch: (search) => setState((state) => ({ ...state, search, page: 1 })),
    setOrder: (order) => setState((state) => ({ ...state, order, page: 1 })),
    setPage: (page) => setState((state) => ({ ...state, page })),
  };
}
