import {
  type Affine,
  add,
  applyAffine,
  boxContains,
  boxEnd,
  boxUnder,
  chainAffines,
  cross,
  divide,
  dot,
  IDENTITY,
  type LayerPoint,
  layerPoint,
  norm,
  scale,
  subtract,
  transformMesh,
  type Vec3,
  worldPoint,
} from "@lamella/geometry";
import {
  layerToWorld,
  type PaneView,
  type Pixel,
  paneToWorld,
  type Scene,
  worldToPane,
  worldToPaneMatrix,
} from "@lamella/scene";
import type { Slice } from "../buckets/layer-plan";
import { bentMesh } from "./bent-mesh";
import type { MeshPiece, ShownMesh } from "./shown-mesh";

export interface MeshHit {
  readonly layer: string;
  readonly id: bigint;
  /** Half a voxel beneath the surface, so that it lies in the segment. */
  readonly position: LayerPoint;
}

/** The nearest triangle under the pixel: where it starts in `indices`, and its depth there. */
function triangleUnder(piece: MeshPiece, toPane: Affine, [x, y]: Pixel): { at: number; depth: number } {
  const nearest = { at: -1, depth: Number.POSITIVE_INFINITY };
  const box = boxUnder(toPane, piece.bounds);
  const end = boxEnd(box);
  if (x < box.topLeft[0] || y < box.topLeft[1] || x > end[0] || y > end[1]) return nearest;
  const { indices } = piece;
  const { positions: p } = transformMesh(piece, toPane.with(3, toPane[3] - x).with(7, toPane[7] - y));
  for (let at = 0; at < indices.length; at += 3) {
    const [a, b, c] = [3 * indices[at], 3 * indices[at + 1], 3 * indices[at + 2]];
    const u = p[b] * p[c + 1] - p[c] * p[b + 1];
    const v = p[c] * p[a + 1] - p[a] * p[c + 1];
    const w = p[a] * p[b + 1] - p[b] * p[a + 1];
    if (Math.min(u, v, w) < 0 && Math.max(u, v, w) > 0) continue;
    const depth = (u * p[a + 2] + v * p[b + 2] + w * p[c + 2]) / (u + v + w);
    if (depth < nearest.depth) Object.assign(nearest, { at, depth });
  }
  return nearest;
}

/** The point in the world that a pane shows at a pixel, so far ahead of its plane. */
const pointAt = (view: PaneView, pixel: Pixel, depth: number): Vec3 =>
  add(paneToWorld(view, pixel), divide(scale(view.ahead, depth), view.stretch));

/** The depth of the nearest plane that shows voxels at the pixel, and so hides what lies behind. */
function planeDepth(scene: Scene, slices: readonly Slice[], view: PaneView, pixel: Pixel): number {
  const layers = scene.layers.filter(({ name, visible }) => visible && (view.pane.layers?.includes(name) ?? true));
  const depths = (scene.display.planesIn3d === "data" ? slices : []).flatMap(({ view: plane }) => {
    const depth = -worldToPane(plane, paneToWorld(view, pixel)).depth / dot(view.ahead, plane.ahead);
    const point = worldPoint(pointAt(view, pixel, depth));
    const [x, y] = worldToPane(plane, point).pixel;
    const isInPane = x >= 0 && y >= 0 && x < plane.pane.width && y < plane.pane.height;
    const hasVoxels = layers.some(({ name, source }) =>
      boxContains(source.boundingBox, layerToWorld(scene, name).invert(point)),
    );
    return isInPane && hasVoxels ? [depth] : [];
  });
  return Math.min(...depths);
}

/** Of `meshes`, the one that a 3D pane shows at a pixel. */
export function meshAt(
  meshes: readonly ShownMesh[],
  { scene, slices }: { readonly scene: Scene; readonly slices: readonly Slice[] },
  view: PaneView,
  pixel: Pixel,
): MeshHit | undefined {
  let nearest: { mesh: ShownMesh; piece: MeshPiece; at: number } | undefined;
  let depth = planeDepth(scene, slices, view, pixel);
  for (const mesh of meshes) {
    const toWorld = layerToWorld(scene, mesh.layer);
    const toPane = chainAffines(toWorld.matrix ?? IDENTITY, worldToPaneMatrix(view));
    for (const [index, drawn] of bentMesh(mesh, toWorld).pieces.entries()) {
      const found = triangleUnder(drawn, chainAffines(drawn.toLayer, toPane), pixel);
      if (found.depth < depth) [nearest, depth] = [{ mesh, piece: mesh.pieces[index], at: found.at }, found.depth];
    }
  }
  if (!nearest) return undefined;
  const { mesh, piece, at } = nearest;
  const [a, b, c] = [...piece.indices.subarray(at, at + 3)].map((vertex) => {
    const [x, y, z] = piece.positions.subarray(3 * vertex, 3 * vertex + 3);
    return applyAffine(piece.toLayer, [x, y, z]);
  });
  const { invert } = layerToWorld(scene, mesh.layer);
  const [hit, behind] = [depth, depth + 1].map((ahead) => invert(worldPoint(pointAt(view, pixel, ahead))));
  const normal = cross(subtract(b, a), subtract(c, a));
  const inward = scale(normal, Math.sign(dot(normal, subtract(behind, hit))) / (2 * norm(normal)));
  return { layer: mesh.layer, id: mesh.id, position: layerPoint(add(hit, inward)) };
}
