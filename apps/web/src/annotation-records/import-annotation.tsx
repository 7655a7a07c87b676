"use client";

import { annotationPath } from "@lamella/contracts";
import { Button, FileButton, Group, List, Loader, Modal, Stack, Text } from "@mantine/core";
import { IconFileImport } from "@tabler/icons-react";
import { useMutation, useQueryClient } from "@tanstack/react-query";
import { type ReactNode, type Ref, useImperativeHandle, useRef, useState } from "react";
import { api, useTRPC } from "../api/client";
import { DatasetSelect } from "../datasets/dataset-select";
import type { ImportOutcome } from "./import";

interface Upload {
  readonly files: readonly File[];
  readonly datasetId?: string;
}

function send({ files, datasetId }: Upload): Promise<ImportOutcome> {
  const form = new FormData();
  for (const file of files) form.append("file", file);
  form.set("createGroupForEachFile", `${files.length > 1}`);
  if (datasetId) form.set("datasetId", datasetId);
  return api.annotations.import.mutate(form);
}

function ChooseDataset({ reason, onChoose }: { reason: string; onChoose: (id: string) => void }): ReactNode {
  const [chosen, setChosen] = useState<string | null>(null);
  return (
    <>
      <Text size="sm">{reason} Choose the dataset to import it into.</Text>
      <DatasetSelect onChange={setChosen} />
      <Button disabled={!chosen} onClick={() => chosen && onChoose(chosen)}>
        Import
      </Button>
    </>
  );
}

function Notices({ id, notices }: { id: string; notices: string[] }): ReactNode {
  return (
    <>
      <List size="sm" spacing="xs">
        {[...new Set(notices)].map((notice) => (
          <List.Item key={notice}>{notice}</List.Item>
        ))}
      </List>
      <Button component="a" href={annotationPath(id)}>
        Open the annotation
      </Button>
    </>
  );
}

/** A button that imports NML files. Its `ref` imports those that come another way. */
export function ImportAnnotation({ ref }: { ref: Ref<(files: File[]) => void> }): ReactNode {
  const [trpc, queryClient] = [useTRPC(), useQueryClient()];
  const clearChoice = useRef<() => void>(null);
  const upload = useMutation({
    mutationFn: send,
    onSuccess(outcome) {
      if (outcome.status !== "imported") return;
      if (outcome.notices.length === 0) window.location.assign(annotationPath(outcome.id));
      else void queryClient.invalidateQueries(trpc.annotations.pathFilter());
    },
  });

  function start(files: File[]): void {
    if (files.length > 0 && !upload.isPending) upload.mutate({ files });
    // Otherwise the same file could not be chosen again once it is mended.
    clearChoice.current?.();
  }
  useImperativeHandle(ref, () => start);

  function dialog(): { title: string; body: ReactNode } | undefined {
    if (upload.isPending) {
      const { files } = upload.variables;
      return {
        title: "Importing",
        body: (
          <Group wrap="nowrap">
            <Loader size="sm" />
            <Text size="sm">{files.length > 1 ? `${files.length} files` : files[0].name}</Text>
          </Group>
        ),
      };
    }
    if (upload.isError)
      return {
        title: "Nothing was imported",
        body: (
          <Text role="alert" size="sm">
            {upload.error.message}
          </Text>
        ),
      };
    if (!upload.isSuccess) return undefined;
    const { data: outcome, variables } = upload;
    if (outcome.status === "needs dataset") {
      return {
        title: "Which dataset?",
        body: (
          <ChooseDataset reason={outcome.reason} onChoose={(datasetId) => upload.mutate({ ...variables, datasetId })} />
        ),
      };
    }
    return outcome.notices.length > 0 ? { title: "Imported, with notices", body: <Notices {...outcome} /> } : undefined;
  }
  const { title, body } = dialog() ?? {};

  return (
    <>
      <FileButton multiple accept=".nml,.nmx,.xml,.zip" onChange={start} resetRef={clearChoice}>
        {(props) => (
          <Button variant="default" leftSection={<IconFileImport size={18} />} {...props}>
            Import NML or ZIP
          </Button>
        )}
      </FileButton>
      <Modal
        opened={title !== undefined}
        title={title}
        onClose={() => upload.isPending || upload.reset()}
        withCloseButton={!upload.isPending}
        transitionProps={{ exitDuration: 0 }}
      >
        <Stack style={{ overflowWrap: "anywhere" }}>{body}</Stack>
      </Modal>
    </>
  );
}
