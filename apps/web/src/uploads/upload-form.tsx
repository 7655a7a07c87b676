import { datasetNameSchema, layerNameSchema } from "@lamella/contracts";
import { Button, Checkbox, FileButton, Group, NativeSelect, Paper, Stack, Text, TextInput } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { DatasetSelect } from "../datasets/dataset-select";
import { ActionForm } from "../shell/action-form";
import { checkedField } from "./checked-field";
import type { UploadPlan } from "./router";
import { type ChosenFile, describeSelection, suggestedName } from "./selection";

interface Props {
  readonly files: readonly ChosenFile[];
  readonly onChoose: (files: File[]) => void;
  readonly onSubmit: (plan: UploadPlan) => Promise<void>;
}

/** React's types lack the attribute. */
const FOLDERS: object = { webkitdirectory: "" };

function FileChoice({ files, onChoose }: Omit<Props, "onSubmit">): ReactNode {
  return (
    <Paper withBorder p="md" style={{ borderStyle: "dashed" }}>
      <Stack align="center" gap="xs" ta="center">
        <Text size="sm" fw={600} role="status">
          {files.length > 0 ? describeSelection(files) : "Drop images, a folder or a ZIP here"}
        </Text>
        <Group gap="xs">
          {["Choose files", "Choose a folder"].map((label, isFolder) => (
            <FileButton key={label} multiple onChange={onChoose} inputProps={isFolder ? FOLDERS : undefined}>
              {(props) => (
                <Button variant="default" size="xs" {...props}>
                  {label}
                </Button>
              )}
            </FileButton>
          ))}
        </Group>
        <Text size="xs" c="dimmed">
          TIFF, PNG, JPEG, NIfTI, MGH, DICOM, Zarr, N5, precomputed or WKW.
          <br />
          To resume an interrupted upload, choose the same files again.
        </Text>
      </Stack>
    </Paper>
  );
}

export function UploadForm({ files, onChoose, onSubmit }: Props): ReactNode {
  // Both follow the files and the category until the user types.
  const [typedName, setName] = useState<string>();
  const [typedLayer, setLayer] = useState<string>();
  const [category, setCategory] = useState<UploadPlan["category"]>("color");
  const [isLayer, setIsLayer] = useState(false);
  const [datasetId, setDatasetId] = useState<string | null>(null);
  const [name, layer] = [typedName ?? suggestedName(files), typedLayer ?? category];

  async function submit(): Promise<void> {
    if (files.length === 0) throw new Error("Choose the files first.");
    const plan = { layer: checkedField(layerNameSchema, layer), category };
    if (!isLayer) return onSubmit({ ...plan, name: checkedField(datasetNameSchema, name) });
    if (!datasetId) throw new Error("Choose the dataset that gets the layer.");
    return onSubmit({ ...plan, datasetId });
  }

  return (
    <ActionForm submitLabel="Upload" onSubmit={submit}>
      <FileChoice files={files} onChoose={onChoose} />
      <Checkbox
        label="Add as a layer to an existing dataset"
        checked={isLayer}
        onChange={(event) => {
          setIsLayer(event.currentTarget.checked);
          setDatasetId(null);
        }}
      />
      {isLayer ? (
        <DatasetSelect onChange={setDatasetId} />
      ) : (
        <TextInput label="Dataset name" value={name} onChange={(event) => setName(event.currentTarget.value)} />
      )}
      <Group grow>
        <NativeSelect
          label="Category"
          data={[
            { value: "color", label: "Image" },
            { value: "segmentation", label: "Segmentation" },
          ]}
          value={category}
          onChange={(event) => setCategory(event.currentTarget.value === "color" ? "color" : "segmentation")}
        />
        <TextInput label="Layer name" value={layer} onChange={(event) => setLayer(event.currentTarget.value)} />
      </Group>
    </ActionForm>
  );
}
