import type { DatasetInfo, LayerInfo } from "@lamella/contracts";
import { magName, parseMag } from "@lamella/geometry";
import { ActionIcon, Modal, NativeSelect, Text, Tooltip } from "@mantine/core";
import { IconCube } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { api } from "../api/client";
import { JobFollower } from "../jobs/job-follower";
import { ActionForm } from "../shell/action-form";
import { meshableLayers } from "./meshable";

function PrecomputeForm({ datasetId, layers }: { datasetId: string; layers: readonly LayerInfo[] }): ReactNode {
  const [layer, setLayer] = useState(layers[0]);
  const [jobId, setJobId] = useState<string>();
  if (jobId) return <JobFollower id={jobId} />;
  async function submit(field: (name: string) => string): Promise<void> {
    const mag = field("mag") ? parseMag(field("mag")) : undefined;
    setJobId((await api.meshes.precompute.mutate({ datasetId, layer: layer.name, mag })).id);
  }
  return (
    <ActionForm submitLabel="Start" onSubmit={submit}>
      <Text size="sm">
        A job meshes every segment at several levels of detail, and indexes where each lies. The viewer then loads
        meshes without reading voxels.
      </Text>
      <NativeSelect
        label="Segmentation"
        data={layers.map(({ name }) => name)}
        onChange={(event) => setLayer(layers[event.currentTarget.selectedIndex])}
      />
      <NativeSelect
        key={layer.name}
        name="mag"
        label="Mag"
        description="A coarser mag is quicker, and loses thin processes."
        data={[{ value: "", label: "Automatic" }, ...layer.mags.map(magName)]}
      />
    </ActionForm>
  );
}

/** For the corner of a dataset's card. Nothing if it has no segmentation. */
export function PrecomputeButton({ dataset }: { dataset: DatasetInfo }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const layers = meshableLayers(dataset);
  if (layers.length === 0) return null;
  return (
    <>
      <Tooltip label="Precompute meshes">
        <ActionIcon
          variant="default"
          pos="absolute"
          top={8}
          right={8}
          aria-label={`Precompute meshes of ${dataset.name}`}
          onClick={() => setOpen(true)}
        >
          <IconCube size={18} />
        </ActionIcon>
      </Tooltip>
      <Modal title={`Precompute meshes of ${dataset.name}`} opened={isOpen} onClose={() => setOpen(false)}>
        <PrecomputeForm datasetId={dataset.id} layers={layers} />
      </Modal>
    </>
  );
}
