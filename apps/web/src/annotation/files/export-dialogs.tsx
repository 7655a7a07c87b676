import type { VolumeLayer } from "@lamella/annotation";
import type { LayerInfo, PaintedLayer } from "@lamella/contracts";
import { type Box, magName, parseMag, voxelsThrough } from "@lamella/geometry";
import { additionalCoordinatesOf, annotationToLayer, ownSteps } from "@lamella/scene";
import { Modal, NativeSelect, Text, TextInput } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { api } from "../../api/client";
import { JobFollower } from "../../jobs/job-follower";
import { ActionForm } from "../../shell/action-form";
import { useStore, useWorkspace } from "../../viewer";
import { boxName } from "../boxes/box-editor";
import type { AnnotationSession } from "../session";
import { sceneNameOf } from "../volume/scene-layers";

interface FormProps {
  readonly session: AnnotationSession;
  onStarted(job: { id: string }): void;
}

const paintedSource = async (session: AnnotationSession, layerId: string): Promise<PaintedLayer> => ({
  annotationId: session.id,
  version: await session.savedVersion(),
  layerId,
});

const optionsOf = (things: readonly { name: string }[]): { value: string; label: string }[] =>
  things.map(({ name }, index) => ({ value: String(index), label: name }));

function TiffForm({ session, boxId, onStarted }: FormProps & { boxId?: number }): ReactNode {
  const { dataset, scene } = useWorkspace();
  const [layers] = useState<(LayerInfo | VolumeLayer)[]>(() => [
    ...session.annotation.volumes.list(),
    ...dataset.layers,
  ]);
  const [layer, setLayer] = useState(layers[0]);
  const [named] = useState(() => [...session.annotation.boxes.values()]);
  const whole: Box = "id" in layer ? layer.box : layer.boundingBox;
  async function submit(field: (name: string) => string): Promise<void> {
    const chosen = named.at(Number(field("box")));
    const steps = "id" in layer ? ownSteps(scene.get(), sceneNameOf(layer.id)) : (layer.transform ?? []);
    const { topLeft, size } = chosen ? voxelsThrough(annotationToLayer(scene.get(), steps), chosen) : whole;
    const axes = new Set(layer.additionalAxes?.map(({ name }) => name));
    const at = additionalCoordinatesOf(scene.get().layers).filter(({ name }) => axes.has(name));
    const request = {
      datasetId: dataset.id,
      source: "id" in layer ? await paintedSource(session, layer.id) : layer.name,
      box: { topLeft, size },
      mag: parseMag(field("mag")),
      at: Object.fromEntries(at.map(({ name, value }) => [name, value])),
    };
    onStarted(await api.exports.tiff.mutate(request));
  }
  const labelled = layers.map((each) => ({ name: "id" in each ? `${each.name} (of this annotation)` : each.name }));
  return (
    <ActionForm submitLabel="Export" onSubmit={submit}>
      <NativeSelect
        name="box"
        label="Box"
        data={optionsOf([...named.map((box) => ({ name: boxName(box) })), { name: "The whole layer" }])}
        defaultValue={String(
          Math.max(
            0,
            named.findIndex(({ id }) => id === boxId),
          ),
        )}
      />
      <NativeSelect
        label="Layer"
        data={optionsOf(labelled)}
        onChange={({ currentTarget }) => setLayer(layers[currentTarget.selectedIndex])}
      />
      <NativeSelect key={layers.indexOf(layer)} name="mag" label="Mag" data={layer.mags.map(magName)} />
    </ActionForm>
  );
}

function BakeForm({ session, onStarted }: FormProps): ReactNode {
  const { dataset } = useWorkspace();
  const [layers] = useState(() => session.annotation.volumes.list());
  async function submit(field: (name: string) => string): Promise<void> {
    const source = await paintedSource(session, layers[Number(field("source"))].id);
    onStarted(await api.exports.bake.mutate({ datasetId: dataset.id, source, layer: field("layer") }));
  }
  return (
    <ActionForm submitLabel="Bake" onSubmit={submit}>
      <Text size="sm">
        A job writes the version on show into a new segmentation layer of {dataset.name}. The annotation stays as it is.
      </Text>
      <NativeSelect name="source" label="Volume layer" data={optionsOf(layers)} />
      <TextInput name="layer" label="Name of the new layer" required data-autofocus />
    </ActionForm>
  );
}

/** Shows the form of the job that the session has been asked for, and then the job. */
export function ExportDialogs({ session }: { session: AnnotationSession }): ReactNode {
  const asked = useStore(session.dialog);
  const [jobId, setJobId] = useState<string>();
  if (asked?.name !== "tiff" && asked?.name !== "bake") return null;
  function close(): void {
    session.dialog.set(undefined);
    setJobId(undefined);
  }
  const form = { session, onStarted: ({ id }: { id: string }) => setJobId(id) };
  return (
    <Modal
      opened
      onClose={close}
      title={asked.name === "tiff" ? "Export as TIFF" : "Bake into the dataset"}
      closeButtonProps={{ "aria-label": "Close" }}
    >
      {jobId ? (
        <JobFollower id={jobId} stays />
      ) : asked.name === "tiff" ? (
        <TiffForm {...form} boxId={asked.boxId} />
      ) : (
        <BakeForm {...form} />
      )}
    </Modal>
  );
}
