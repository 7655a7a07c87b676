import { Select } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTRPC } from "../api/client";

/** Searches all ready datasets by name, and tells the id of the chosen one. */
export function DatasetSelect({ onChange }: { onChange: (id: string | null) => void }): ReactNode {
  const [typed, setTyped] = useState("");
  const [search] = useDebouncedValue(typed.slice(0, 200), 200);
  const { data, error } = useQuery(
    useTRPC().datasets.list.queryOptions({ search }, { placeholderData: keepPreviousData }),
  );
  const ready = data?.items.filter(({ status }) => status === "ready") ?? [];
  return (
    <Select
      label="Dataset"
      placeholder="Search"
      searchable
      allowDeselect={false}
      data={ready.map(({ id, name }) => ({ value: id, label: name }))}
      nothingFoundMessage={data ? "No dataset matches" : "Loading"}
      error={error?.message}
      onSearchChange={setTyped}
      onChange={onChange}
    />
  );
}
