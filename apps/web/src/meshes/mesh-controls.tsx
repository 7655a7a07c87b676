import { type Mag, MESH_FORMATS, magName, type Vec3 } from "@lamella/geometry";
import { ActionIcon, Loader, Menu, Tooltip } from "@mantine/core";
import { IconAlertTriangle, IconCheck, IconCube, IconCubeOff, IconCubePlus } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { IconButton } from "../viewer/chrome/controls";
import { attempt } from "../viewer/input/attempt";
import { useStore, useWorkspace } from "../viewer/state/use-workspace";
import type { MeshState } from "./loaded-mesh";

interface Props {
  /** The scene layer's name. */
  readonly layer: string;
  readonly id: bigint;
  /** One of the segment's voxels, if one is known. */
  readonly seed?: Vec3;
}

export function describeMesh({ status, error, origin, triangles, mag }: MeshState): string {
  if (status === "failed") return error ?? "Failed";
  if (status === "loading") return "Loading";
  if (triangles === 0) return mag ? `No voxels at mag ${magName(mag)}` : "No voxels";
  const from = typeof origin === "object" ? `Mag ${magName(origin)}` : "Precomputed";
  return `${from}, ${triangles.toLocaleString("en")} triangles`;
}

function StatusIcon({ mesh: { status, visible } }: { mesh: MeshState }): ReactNode {
  if (status === "loading") return <Loader size={12} color="gray" />;
  if (status === "failed") return <IconAlertTriangle size={14} color="var(--mantine-color-error)" />;
  return visible ? <IconCube size={14} color="var(--mantine-primary-color-4)" /> : <IconCubeOff size={14} />;
}

const tick = (isOn: boolean): ReactNode => isOn && <IconCheck size={12} aria-label="on" />;

function MeshMenuItems({ mesh }: { mesh: MeshState }): ReactNode {
  const { meshes, scene } = useWorkspace();
  const { layer, id, visible, translucent, status } = mesh;
  const mags = scene.get().layers.find(({ name }) => name === layer)?.source.mags ?? [];
  const quality = (mag: Mag | undefined): ReactNode => (
    <Menu.Item
      key={`${mag}`}
      rightSection={tick(`${mag}` === `${mesh.mag}`)}
      onClick={() => meshes.load(layer, id, { mag })}
    >
      {mag ? `Mag ${magName(mag)}` : "Automatic"}
    </Menu.Item>
  );
  return (
    <>
      <Menu.Label>{describeMesh(mesh)}</Menu.Label>
      <Menu.Item onClick={() => meshes.setLook(layer, id, { visible: !visible })}>
        {visible ? "Hide" : "Show"}
      </Menu.Item>
      <Menu.Item
        rightSection={tick(translucent)}
        onClick={() => meshes.setLook(layer, id, { translucent: !translucent })}
      >
        Translucent
      </Menu.Item>
      <Menu.Item onClick={() => meshes.reload(layer, id)}>Reload</Menu.Item>
      <Menu.Item onClick={() => meshes.remove(layer, id)}>{status === "loading" ? "Cancel" : "Remove"}</Menu.Item>
      <Menu.Divider />
      {MESH_FORMATS.map((format) => (
        <Menu.Item key={format} onClick={() => attempt("The download", () => meshes.download(layer, [id], format))}>
          Download as {format.toUpperCase()}
        </Menu.Item>
      ))}
      <Menu.Divider />
      <Menu.Label>Quality</Menu.Label>
      {[undefined, ...mags.slice(0, 6)].map(quality)}
    </>
  );
}

/** One button for a row of a list. It loads the segment's mesh, and then shows its state and opens its menu. */
export function MeshControls({ layer, id, seed }: Props): ReactNode {
  const { meshes } = useWorkspace();
  const mesh = useStore(meshes.list, () => meshes.get(layer, id));
  const [isOpen, setOpen] = useState(false);
  if (!mesh) {
    return (
      <IconButton
        label={`Load the mesh of segment ${id}`}
        size="sm"
        disabled={meshes.obstacle(layer, id)}
        onClick={() => attempt("Loading the mesh", () => meshes.load(layer, id, { seed }))}
      >
        <IconCubePlus size={14} />
      </IconButton>
    );
  }
  return (
    <Menu
      opened={isOpen}
      onChange={setOpen}
      position="right-start"
      width={220}
      styles={{ item: { fontSize: "var(--mantine-font-size-xs)", paddingBlock: 4 } }}
    >
      <Menu.Target>
        <Tooltip label={`Mesh: ${describeMesh(mesh)}`} disabled={isOpen} openDelay={400} fz="xs" multiline maw={280}>
          <ActionIcon size="sm" radius="sm" variant="subtle" color="gray" aria-label={`Mesh of segment ${id}`}>
            <StatusIcon mesh={mesh} />
          </ActionIcon>
        </Tooltip>
      </Menu.Target>
      <Menu.Dropdown>
        <MeshMenuItems mesh={mesh} />
      </Menu.Dropdown>
    </Menu>
  );
}
