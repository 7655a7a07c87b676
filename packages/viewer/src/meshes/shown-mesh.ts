import { type Affine, type Box, boxCenter, determinantOf, type TriangleMesh } from "@lamella/geometry";
import { layerNamed, layerToWorld, type Pane, type PaneView, type Scene } from "@lamella/scene";
import type { SegmentView } from "../slices/segment-marks";

/** A part of a surface. Its coordinates are its own, which keeps them small and exact far from the origin. */
export interface MeshPiece extends TriangleMesh {
  readonly normals: Float32Array;
  readonly bounds: Box;
  /** To its layer's voxels. */
  readonly toLayer: Affine;
  /** Ever fewer triangles on the same vertices, each with how far it strays, in the measure of `pixelSizeIn`. */
  readonly coarser?: readonly { readonly indices: Uint32Array; readonly error: number }[];
}

/** How many of the shortest edges of a layer's voxels a pixel spans. */
export function pixelSizeIn(scene: Scene, view: PaneView, layer: string): number {
  const matrix = layerToWorld(scene, layer).affineAt(boxCenter(layerNamed(scene, layer).source.boundingBox));
  return view.zoom / Math.cbrt(Math.abs(determinantOf(matrix)));
}

/** Give a new object for each change. A piece stays on the GPU while any mesh has it, so regrouping pieces is free. */
export interface ShownMesh {
  /** The name of the scene layer whose transform, colours and visibility it follows. */
  readonly layer: string;
  readonly id: bigint;
  readonly pieces: readonly MeshPiece[];
  readonly translucent: boolean;
}

export type SegmentViews = ReadonlyMap<string, SegmentView>;

/** Those that a pane draws, and that so can be clicked. */
export function meshesIn(meshes: readonly ShownMesh[], scene: Scene, pane: Pane, views: SegmentViews): ShownMesh[] {
  const layers = scene.layers.filter(({ name, visible }) => visible && (pane.layers?.includes(name) ?? true));
  const names = new Set(pane.type === "3d" ? layers.map(({ name }) => name) : []);
  return meshes.filter(({ layer, id }) => names.has(layer) && !views.get(layer)?.hidden.has(id));
}
