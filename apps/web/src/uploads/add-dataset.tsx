"use client";

import type { JobProgress } from "@lamella/contracts";
import { Box, Button, Group, Modal, Stack, Tabs, Text } from "@mantine/core";
import { useWindowEvent } from "@mantine/hooks";
import { IconPlus, IconUpload } from "@tabler/icons-react";
import { type ReactNode, type Ref, useImperativeHandle, useState } from "react";
import { api } from "../api/client";
import { JobFollower } from "../jobs/job-follower";
import { ProgressMeter } from "../jobs/progress-meter";
import { notifyFailure } from "../shell/notify";
import type { UploadPlan } from "./router";
import { type ChosenFile, describeSelection, selectionOf } from "./selection";
import { uploadFiles } from "./transfer";
import { UploadForm } from "./upload-form";
import { UrlForm } from "./url-form";

export interface DatasetDialog {
  readonly isOpen: boolean;
  take(files: File[]): void;
}

interface Transfer {
  readonly progress: JobProgress;
  cancel(): void;
}

function Sending({ files, transfer }: { files: readonly ChosenFile[]; transfer: Transfer }): ReactNode {
  return (
    <Stack>
      <Text fw={600}>{describeSelection(files)}</Text>
      <ProgressMeter {...transfer.progress} />
      <Group wrap="nowrap">
        <Text size="xs" c="dimmed" flex={1}>
          You can close this, but stay on the dashboard meanwhile.
        </Text>
        <Button variant="default" onClick={transfer.cancel}>
          Cancel upload
        </Button>
      </Group>
    </Stack>
  );
}

/** A button and its dialog, which takes files or a URL all the way to the viewer. An upload outlives the dialog. */
export function AddDataset({ ref }: { ref: Ref<DatasetDialog> }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const [tab, setTab] = useState<string | null>("files");
  const [files, setFiles] = useState<ChosenFile[]>([]);
  const [transfer, setTransfer] = useState<Transfer>();
  const [jobId, setJobId] = useState<string>();
  useWindowEvent("beforeunload", (event) => transfer && event.preventDefault());

  function take(dropped: File[]): void {
    if (dropped.length === 0) return;
    if (transfer) {
      notifyFailure("These files were not taken", "Wait until the running upload has ended.");
      return;
    }
    setFiles(selectionOf(dropped));
    setJobId(undefined);
    setTab("files");
    setOpen(true);
  }
  useImperativeHandle(ref, () => ({ isOpen, take }));

  async function upload(plan: UploadPlan): Promise<void> {
    await api.uploads.check.mutate(plan);
    const cancelling = new AbortController();
    const { signal } = cancelling;
    const report = (progress: JobProgress): void => {
      if (!signal.aborted) setTransfer({ progress, cancel: () => cancelling.abort() });
    };
    report({ stage: "Uploading", share: 0 });
    try {
      setJobId(await uploadFiles(files, plan, signal, report));
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      setTransfer(undefined);
      setOpen(true);
    }
  }

  function close(): void {
    setOpen(false);
    if (transfer) return;
    setFiles([]);
    setJobId(undefined);
  }

  return (
    <>
      <Button leftSection={transfer ? <IconUpload size={18} /> : <IconPlus size={18} />} onClick={() => setOpen(true)}>
        {transfer ? `Uploading, ${Math.floor(100 * transfer.progress.share)}%` : "Add dataset"}
      </Button>
      <Modal
        opened={isOpen}
        onClose={close}
        title="Add a dataset"
        size={560}
        keepMounted={transfer !== undefined}
        transitionProps={{ exitDuration: 0 }}
      >
        <Box style={{ overflowWrap: "anywhere" }}>
          {transfer && <Sending files={files} transfer={transfer} />}
          {jobId ? (
            <JobFollower id={jobId} />
          ) : (
            // The form stays while the files are sent, to show a failure beside what was typed.
            <Tabs value={tab} onChange={setTab} display={transfer ? "none" : undefined}>
              <Tabs.List mb="md">
                <Tabs.Tab value="files">Upload files</Tabs.Tab>
                <Tabs.Tab value="url">By URL</Tabs.Tab>
              </Tabs.List>
              <Tabs.Panel value="files">
                <UploadForm files={files} onChoose={take} onSubmit={upload} />
              </Tabs.Panel>
              <Tabs.Panel value="url">
                <UrlForm onStarted={setJobId} />
              </Tabs.Panel>
            </Tabs>
          )}
        </Box>
      </Modal>
    </>
  );
}
