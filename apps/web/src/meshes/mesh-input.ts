// What the pointer, the palette and scripts do with meshes.
import { floor, layerPoint, type MeshFormat, parseMag, type Vec3 } from "@lamella/geometry";
import { labelOf, layerToWorld, voxelCenter } from "@lamella/scene";
import type { MeshHit } from "@lamella/viewer";
import type { Command, MenuItem, PointerInput, WorkspaceHandle } from "../viewer";
import type { MeshState } from "./loaded-mesh";
import { hasSegments } from "./meshes";

function jumpTo({ scene }: WorkspaceHandle, { layer, position }: MeshHit): void {
  const center = layerToWorld(scene.get(), layer).apply(layerPoint(voxelCenter(position)));
  scene.run({ type: "setCamera", position: center });
}

/** A left click on a mesh moves the planes there. */
export function clickOnMesh({ workspace, pane, pixel, button }: PointerInput): void {
  const hit = button === "left" && workspace.viewer.pickMesh(pane, pixel);
  if (hit) jumpTo(workspace, hit);
}

/** The segments under the pointer on a plane, topmost first. */
function segmentsUnder({ viewer, scene }: WorkspaceHandle): { layer: string; label: string; id: bigint; seed: Vec3 }[] {
  const probe = viewer.probe.get();
  const found = probe?.values.filter(({ layer, channels }) => hasSegments(layer) && Number(channels[0]) !== 0);
  return (found ?? []).reverse().flatMap(({ layer, channels }) => {
    const seed = probe && floor(layerToWorld(scene.get(), layer.name).invert(probe.position));
    return seed ? [{ layer: layer.name, label: labelOf(layer), id: BigInt(channels[0]), seed }] : [];
  });
}

export function meshMenu({ workspace, pane, pixel }: PointerInput): MenuItem[] {
  const { meshes, viewer } = workspace;
  const hit = viewer.pickMesh(pane, pixel);
  if (hit) {
    const { layer, id } = hit;
    const translucent = !meshes.get(layer, id)?.translucent;
    return [
      { label: "Jump here", run: () => jumpTo(workspace, hit) },
      { label: `Hide mesh ${id}`, run: () => meshes.setLook(layer, id, { visible: false }) },
      {
        label: translucent ? "Make it translucent" : "Make it opaque",
        run: () => meshes.setLook(layer, id, { translucent }),
      },
      { label: "Download it as STL", run: () => meshes.download(layer, [id], "stl") },
      { label: "Remove it", run: () => meshes.remove(layer, id) },
    ];
  }
  const segments = segmentsUnder(workspace);
  return segments.map(({ layer, label, id, seed }) => {
    const where = segments.length > 1 ? ` of ${label}` : "";
    const known = meshes.get(layer, id);
    return known?.visible && known.status !== "failed"
      ? { label: `Remove mesh${where}`, run: () => meshes.remove(layer, id) }
      : {
          label: `Load mesh${where}`,
          disabled: meshes.obstacle(layer, id),
          run: () => meshes.load(layer, id, { seed }),
        };
  });
}

export const MESH_COMMANDS: readonly Command[] = [
  {
    id: "mesh.load",
    title: "Load the mesh of the segment under the pointer",
    disabled: (workspace) => (segmentsUnder(workspace).length > 0 ? undefined : "Point at a segment on a plane first"),
    run(workspace) {
      const [{ layer, id, seed }] = segmentsUnder(workspace);
      workspace.meshes.load(layer, id, { seed });
    },
  },
  {
    id: "mesh.removeAll",
    title: "Remove all meshes",
    disabled: ({ meshes }) => (meshes.list.get().length > 0 ? undefined : "No mesh is loaded"),
    run: ({ meshes }) => meshes.removeAll(),
  },
];

type Id = bigint | number | string;

/** `window.lamella.meshes`, as docs/meshes.md describes it. */
export interface MeshScripting {
  list(): readonly MeshState[];
  load(
    layer: string,
    id: Id,
    options?: { seed?: Vec3; mag?: Parameters<typeof parseMag>[0] | null; visible?: boolean; translucent?: boolean },
  ): Promise<MeshState | undefined>;
  remove(layer: string, id: Id): void;
  download(layer: string, ids: readonly Id[], format: MeshFormat): Promise<void>;
}

export function parseSegmentId(id: Id): bigint {
  const isWhole = typeof id === "number" ? Number.isSafeInteger(id) : /^\s*-?\d+\s*$/.test(`${id}`);
  if (!isWhole) throw new Error(`"${id}" is not a segment's id. Give a whole number, as text if it is above 2^53`);
  return BigInt(id);
}

export const meshScripting = ({ meshes }: WorkspaceHandle): MeshScripting => ({
  list: () => meshes.states,
  async load(layer, given, { mag, ...options } = {}) {
    const id = parseSegmentId(given);
    meshes.load(layer, id, mag === undefined ? options : { ...options, mag: mag === null ? undefined : parseMag(mag) });
    await meshes.idle();
    const state = meshes.get(layer, id);
    if (state?.error) throw new Error(state.error);
    return state;
  },
  remove: (layer, id) => meshes.remove(layer, parseSegmentId(id)),
  download: async (layer, ids, format) => meshes.download(layer, ids.map(parseSegmentId), format),
});
