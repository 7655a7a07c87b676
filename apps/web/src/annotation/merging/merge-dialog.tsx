import { type DatasetLayer, mergeAll } from "@lamella/annotation";
import { annotationPath, mergedViewPath } from "@lamella/contracts";
import { Button, Checkbox, Group, Modal, MultiSelect, Stack, Text, Tooltip } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { api, useTRPC } from "../../api/client";
import { secretQuery } from "../../api/link-secret";
import { notice } from "../../viewer";
import { StoreConnection } from "../saving/store-connection";
import type { AnnotationSession } from "../session";
import { addAnnotation, contentOf, keptIdsNotices } from "./add-annotation";

type Target = "this" | "new" | "view";

interface Props {
  readonly session: AnnotationSession;
  readonly datasetLayers: readonly DatasetLayer[];
}

function MergeForm({ session, datasetLayers, onDone }: Props & { onDone(): void }): ReactNode {
  const [chosen, setChosen] = useState<{ value: string; label: string }[]>([]);
  const [typed, setTyped] = useState("");
  const [search] = useDebouncedValue(/[0-9a-f]{24}/.exec(typed)?.[0] ?? typed.slice(0, 200), 200);
  const [relabel, setRelabel] = useState(true);
  const found = useQuery(
    useTRPC().annotations.siblings.queryOptions({ id: session.id, search }, { placeholderData: keepPreviousData }),
  );
  const offered = (found.data ?? []).map(({ id, name, owner }) => ({
    value: id,
    label: `${name || `Unnamed ${id.slice(-6)}`} · ${owner.name}`,
  }));
  const options = [...chosen, ...offered.filter(({ value }) => !chosen.some((option) => option.value === value))];
  const ids = chosen.map(({ value }) => value);

  const merge = useMutation({
    async mutationFn(target: Target) {
      if (target === "this") {
        const others = await mergeAll(
          ids.map((id) => ({ id, load: () => new StoreConnection(id).load() })),
          { relabel, datasetLayers },
        );
        const content = contentOf(others);
        if (!content) throw new Error("There is nothing in them to add.");
        if (
          !(await addAnnotation(session, others, {
            relabel,
            datasetLayers,
            groupName: ids.length === 1 ? others.properties.name : undefined,
          }))
        )
          return;
        notice(`Added ${content}`);
        return onDone();
      }
      await session.savedVersion();
      const all = [session.id, ...ids];
      const path =
        target === "view"
          ? mergedViewPath(all, relabel, secretQuery())
          : annotationPath((await api.annotations.merge.mutate({ ids: all, relabel })).id);
      location.assign(path + location.hash);
    },
  });

  const button = (target: Target, label: string, hint: string, obstacle?: string): ReactNode => {
    const reason = ids.length === 0 ? "Choose an annotation first" : obstacle;
    return (
      <Tooltip label={reason ?? hint}>
        <Button
          size="xs"
          variant={target === "new" ? "filled" : "default"}
          data-disabled={!!reason || undefined}
          aria-disabled={!!reason}
          loading={merge.isPending && merge.variables === target}
          onClick={() => reason || merge.isPending || merge.mutate(target)}
        >
          {label}
        </Button>
      </Tooltip>
    );
  };
  return (
    <Stack>
      <MultiSelect
        label="Annotations of this dataset"
        placeholder="Search, or paste a link"
        data-autofocus
        searchable
        hidePickedOptions
        data={options}
        value={ids}
        filter={({ options: all }) => all}
        searchValue={typed}
        nothingFoundMessage={found.isPending ? "Loading…" : (found.error?.message ?? "No other annotation was found")}
        onSearchChange={setTyped}
        onChange={(values) =>
          setChosen(values.flatMap((value) => options.find((option) => option.value === value) ?? []))
        }
      />
      <Checkbox
        label="Give their segments new ids"
        description={[
          "Otherwise segments with the same id become one. Those of a fallback layer always keep their ids. Where voxels overlap, the later annotation wins.",
          ...keptIdsNotices(session.annotation, datasetLayers),
        ].join(" ")}
        checked={relabel}
        onChange={({ currentTarget }) => setRelabel(currentTarget.checked)}
      />
      {merge.isError && (
        <Text role="alert" size="sm" c="red.4">
          {merge.error.message}
        </Text>
      )}
      <Group gap="xs" justify="end">
        {button("view", "View together", "Shows them merged, and stores nothing")}
        {button("this", "Add to this one", "One step, which can be undone", session.editingObstacle)}
        {button("new", "Make a new annotation", "All of them stay as they are")}
      </Group>
    </Stack>
  );
}

export function MergeDialog({
  isOpen,
  onClose,
  ...props
}: Props & {
  isOpen: boolean;
  onClose(): void;
}): ReactNode {
  return (
    <Modal
      opened={isOpen}
      onClose={onClose}
      title="Merge annotations"
      size={500}
      closeButtonProps={{ "aria-label": "Close" }}
    >
      <MergeForm {...props} onDone={onClose} />
    </Modal>
  );
}
