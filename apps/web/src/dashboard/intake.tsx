"use client";

import { Stack, Text } from "@mantine/core";
import { Dropzone } from "@mantine/dropzone";
import { IconFileImport } from "@tabler/icons-react";
import { type ReactNode, useRef } from "react";
import { ImportAnnotation } from "../annotation-records/import-annotation";
import { notifyFailure } from "../shell/notify";
import { AddDataset, type DatasetDialog } from "../uploads/add-dataset";
import { isAnnotation } from "./dropped-files";

/** The buttons that bring in datasets and annotations, and the whole window as a place to drop either. */
export function Intake(): ReactNode {
  const datasets = useRef<DatasetDialog>(null);
  const importAnnotation = useRef<(files: File[]) => void>(null);

  async function take(files: File[]): Promise<void> {
    if (!datasets.current?.isOpen && (await isAnnotation(files))) importAnnotation.current?.(files);
    else datasets.current?.take(files);
  }

  return (
    <>
      <AddDataset ref={datasets} />
      <ImportAnnotation ref={importAnnotation} />
      <Dropzone.FullScreen
        onDrop={(files) => take(files).catch((error: unknown) => notifyFailure("The files cannot be read", error))}
        activateOnKeyboard={false}
        activateOnClick={false}
        aria-hidden
        inputProps={{ hidden: true }}
      >
        <Stack align="center" justify="center" h="calc(100vh - 4rem)">
          <IconFileImport size={48} />
          <Text size="lg">Drop images, a folder or a ZIP to add a dataset</Text>
          <Text c="dimmed">Drop NML files, or a ZIP of them, to import them as one annotation</Text>
        </Stack>
      </Dropzone.FullScreen>
    </>
  );
}
