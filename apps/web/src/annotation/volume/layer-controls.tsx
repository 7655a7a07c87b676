import { type LabelDtype, largestIdOf, nestedMags, type VolumeLayer } from "@lamella/annotation";
import { magName } from "@lamella/geometry";
import type { SceneLayer } from "@lamella/scene";
import { Button, Group, Modal, NativeSelect, Radio, Stack, Text, TextInput } from "@mantine/core";
import { IconPencil, IconPlus, IconTrash } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { IconButton, notice, useWorkspace } from "../../viewer";
import { DraftField } from "../lists/panel-parts";
import { useSession } from "../session";
import { type Painter, unlessRefused } from "./painter";
import { fallbackOf, volumeIdOf } from "./scene-layers";
import { readTypedId } from "./typed-id";

const NEW_DTYPES: readonly LabelDtype[] = ["uint8", "uint16", "uint32", "uint64"];

function describe({ fallbackLayer, dtype, mags }: VolumeLayer): string {
  const ends = new Set([mags[0], mags[mags.length - 1]].map(magName));
  const range = `${ends.size > 1 ? "mags" : "mag"} ${[...ends].join(" to ")}`;
  return [...(fallbackLayer === null ? [] : [`Over ${fallbackLayer}`]), dtype, range].join(" · ");
}

/** What a volume layer's section in the left sidebar has besides the controls of any layer. */
export function VolumeDetails({ painter, shown }: { painter: Painter; shown: SceneLayer }): ReactNode {
  const { state } = painter;
  const { session } = state;
  const { datasetLayers } = useWorkspace();
  const [isRenaming, setRenaming] = useState(false);
  useSession(session);
  const layer = session.annotation.volumes.get(volumeIdOf(shown.source) ?? "");
  if (!layer) return null;
  const { id: layerId, name } = layer;
  function remove(): void {
    if (session.edit(() => [{ type: "removeVolumeLayer", layerId }]))
      notice(`“${name}” is deleted. Undo brings it back`);
  }
  return (
    <>
      <Group gap={2} wrap="nowrap">
        <Radio
          size="xs"
          flex={1}
          label="Paint in this layer"
          checked={layer === state.layer}
          onChange={() => state.selectLayer(layerId)}
        />
        <IconButton
          size="sm"
          label={`Rename ${name}`}
          disabled={session.editingObstacle}
          onClick={() => setRenaming(true)}
        >
          <IconPencil size={14} />
        </IconButton>
        <IconButton size="sm" label={`Delete ${name}`} disabled={session.editingObstacle} onClick={remove}>
          <IconTrash size={14} />
        </IconButton>
      </Group>
      {isRenaming && (
        <DraftField
          aria-label="Layer name"
          autoFocus
          value={name}
          onCommit={(typed) =>
            session.edit(() => [{ type: "updateVolumeLayer", layerId, changes: { name: typed.trim() } }])
          }
          onLeave={() => setRenaming(false)}
        />
      )}
      <Text fz={11} c="dimmed">
        {describe(layer)}
      </Text>
      {painter.risksTakenIds(layer) && (
        <DraftField
          label="Largest id in the fallback layer"
          placeholder="Unknown, so new ids may be taken"
          readOnly={!!session.editingObstacle}
          value=""
          onCommit={(typed) =>
            session.edit(() => [
              { type: "updateVolumeLayer", layerId, changes: { largestSegmentId: String(readTypedId(typed, layer)) } },
            ])
          }
        />
      )}
      {layer.fallbackLayer !== null && !fallbackOf(layer, datasetLayers) && (
        <Text fz={11} c="yellow">
          The dataset has no {layer.dtype} layer “{layer.fallbackLayer}” any more, so only the paint shows.
        </Text>
      )}
    </>
  );
}

function NewLayerForm({ painter, onDone }: { painter: Painter; onDone(): void }): ReactNode {
  const { layers } = useWorkspace().dataset;
  const [form, setForm] = useState({ name: "", fallback: "", dtype: "uint32", min: "", max: "" });
  const field = (name: keyof typeof form) => ({
    value: form[name],
    onChange: ({ currentTarget: { value } }: { currentTarget: { value: string } }) =>
      setForm({ ...form, [name]: value, ...(name === "fallback" && { min: "", max: "" }) }),
  });
  const fallback = layers.find(({ name }) => name === form.fallback);
  const mags = nestedMags((fallback ? [fallback] : layers).flatMap((layer) => layer.mags));
  const steps = mags.map((mag) => ({ value: String(Math.max(...mag)), label: magName(mag) }));
  const magChoices = [
    { value: "", label: "No limit" },
    ...steps.filter((step) => step === steps.find(({ value }) => value === step.value)),
  ];
  const dtype = NEW_DTYPES.find((type) => type === form.dtype) ?? "uint32";
  const isCrossed = form.max !== "" && Number(form.min) > Number(form.max);

  function add(): void {
    const magRange = { min: Number(form.min) || undefined, max: Number(form.max) || undefined };
    painter.addLayer({
      name: form.name.trim() || undefined,
      fallbackLayer: fallback?.name,
      dtype,
      magRange,
    });
    onDone();
  }
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        if (!isCrossed) unlessRefused(add);
      }}
    >
      <Stack gap="sm">
        <TextInput
          label="Name"
          placeholder={fallback?.name ?? "Volume"}
          maxLength={200}
          data-autofocus
          {...field("name")}
        />
        <NativeSelect
          label="Fallback layer"
          description="It shows wherever nothing is painted, and never changes."
          data={[
            { value: "", label: "None" },
            ...layers
              .filter(({ category }) => category === "segmentation")
              .map(({ name }) => ({ value: name, label: name })),
          ]}
          {...field("fallback")}
        />
        {!fallback && (
          <NativeSelect
            label="Type"
            description={`Ids go up to ${largestIdOf(dtype).toLocaleString("en")}.`}
            data={[...NEW_DTYPES]}
            {...field("dtype")}
          />
        )}
        <Group grow align="start">
          <NativeSelect label="Finest mag" data={magChoices} {...field("min")} />
          <NativeSelect
            label="Coarsest mag"
            data={magChoices}
            error={isCrossed && "It is finer than the finest"}
            {...field("max")}
          />
        </Group>
        <Button type="submit">Add the layer</Button>
      </Stack>
    </form>
  );
}

export function AddLayer({ painter }: { painter: Painter }): ReactNode {
  const { session } = painter.state;
  const [isOpen, setOpen] = useState(false);
  useSession(session);
  return (
    <>
      <Button
        m={8}
        size="compact-xs"
        variant="subtle"
        color="gray"
        leftSection={<IconPlus size={14} />}
        disabled={!!session.editingObstacle}
        title={session.editingObstacle}
        onClick={() => setOpen(true)}
      >
        Add a volume layer
      </Button>
      <Modal
        opened={isOpen}
        onClose={() => setOpen(false)}
        title="New volume layer"
        size="sm"
        returnFocus={false}
        closeButtonProps={{ "aria-label": "Close" }}
      >
        <NewLayerForm painter={painter} onDone={() => setOpen(false)} />
      </Modal>
    </>
  );
}
