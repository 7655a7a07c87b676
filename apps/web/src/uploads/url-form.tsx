import { datasetNameSchema, JOB_ARGUMENTS } from "@lamella/contracts";
import { TextInput } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { api } from "../api/client";
import { ActionForm } from "../shell/action-form";
import { checkedField } from "./checked-field";
import { nameFrom } from "./selection";

const lastPartOf = (url: string): string =>
  url
    .trim()
    .split(/[?#|]/)[0]
    .split("/")
    .findLast((part) => !/^(|info|\..*|.*\.json)$/.test(part)) ?? "";

export function UrlForm({ onStarted }: { onStarted: (jobId: string) => void }): ReactNode {
  const [url, setUrl] = useState("");
  const [typedName, setName] = useState<string>();
  const name = typedName ?? nameFrom(lastPartOf(url));

  async function submit(): Promise<void> {
    const input = { url: checkedField(JOB_ARGUMENTS.link.shape.url, url), name: checkedField(datasetNameSchema, name) };
    onStarted((await api.uploads.link.mutate(input)).id);
  }

  return (
    <ActionForm submitLabel="Add" onSubmit={submit}>
      <TextInput
        label="URL"
        description="Public OME-Zarr, Zarr, N5, precomputed or WKW data on https, s3 or gs. It is read where it lies."
        placeholder="https://example.org/cortex.ome.zarr"
        required
        withAsterisk={false}
        value={url}
        onChange={(event) => setUrl(event.currentTarget.value)}
      />
      <TextInput label="Dataset name" value={name} onChange={(event) => setName(event.currentTarget.value)} />
    </ActionForm>
  );
}
