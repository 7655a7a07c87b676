import { labelOf, type SceneLayer } from "@lamella/scene";
import { Box, ColorSwatch, Text, TextInput } from "@mantine/core";
import { IconTrash } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { VirtualList } from "../annotation/lists/virtual-list";
import { IconButton, PanelSection } from "../viewer/chrome/controls";
import { useStore, useWorkspace } from "../viewer/state/use-workspace";
import type { MeshState } from "./loaded-mesh";
import { describeMesh, MeshControls } from "./mesh-controls";
import { parseSegmentId } from "./mesh-input";
import { hasSegments } from "./meshes";

const ROW_HEIGHT = 26;
const ROWS_ON_SHOW = 8;

function MeshRow({ mesh, layers }: { mesh: MeshState; layers: readonly SceneLayer[] }): ReactNode {
  const { viewer } = useWorkspace();
  useStore(viewer.segmentViews);
  const { layer, id, status, triangles } = mesh;
  const own = layers.length > 1 ? layers.find(({ name }) => name === layer) : undefined;
  const isAmiss = status === "failed" || (status === "ready" && triangles === 0);
  const note = isAmiss ? describeMesh(mesh) : own && labelOf(own);
  const color = `rgb(${viewer.segmentColor(layer, id).map((part) => Math.round(part * 255))})`;
  return (
    <>
      <ColorSwatch size={10} color={color} withShadow={false} />
      <Text size="xs" truncate flex={1} title={note}>
        {`${id}`}{" "}
        <Text span inherit c={status === "failed" ? "var(--mantine-color-error)" : "dimmed"}>
          {note && `· ${note}`}
        </Text>
      </Text>
      <MeshControls layer={layer} id={id} />
    </>
  );
}

function IdField({ layer }: { layer: SceneLayer }): ReactNode {
  const { meshes } = useWorkspace();
  const [text, setText] = useState("");
  const [error, setError] = useState<string>();
  function load(): void {
    try {
      const ids = (text.match(/[^\s,;]+/g) ?? []).map(parseSegmentId);
      for (const id of ids) meshes.load(layer.name, id);
      setText("");
    } catch (refusal) {
      setError((refusal as Error).message);
    }
  }
  return (
    <TextInput
      size="xs"
      aria-label={`Load meshes of ${labelOf(layer)} by id`}
      placeholder="Type ids, or right-click one"
      title={`Segments of ${labelOf(layer)}`}
      value={text}
      error={error}
      onChange={(event) => {
        setText(event.currentTarget.value);
        setError(undefined);
      }}
      onKeyDown={(event) => event.key === "Enter" && load()}
    />
  );
}

/** The loaded meshes of all layers. Typed ids are those of the topmost segmentation on show. */
export function MeshesSection(): ReactNode {
  const { scene, meshes } = useWorkspace();
  const layers = useStore(scene, (shown) => shown.layers).filter(hasSegments);
  const list = useStore(meshes.list);
  const top = layers.findLast(({ visible }) => visible) ?? layers.at(-1);
  if (!top) return null;
  const removeAll = (
    <IconButton label="Remove all meshes" size="sm" onClick={() => meshes.removeAll()}>
      <IconTrash size={14} />
    </IconButton>
  );
  return (
    <PanelSection title="Meshes" actions={list.length > 0 && removeAll}>
      <IdField layer={top} />
      {list.length > 0 && (
        <Box display="flex" mx={-8} h={ROW_HEIGHT * Math.min(list.length, ROWS_ON_SHOW)}>
          <VirtualList
            label="Loaded meshes"
            count={list.length}
            rowHeight={ROW_HEIGHT}
            row={(index) => <MeshRow mesh={list[index]} layers={layers} />}
          />
        </Box>
      )}
    </PanelSection>
  );
}
