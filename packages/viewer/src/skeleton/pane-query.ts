import { type Affine, applyAffine, chainAffines, IDENTITY, multiply, norm } from "@lamella/geometry";
import {
  ANNOTATION_SPACE,
  layerToWorld,
  nanometersPerStep,
  type PaneView,
  type Pixel,
  type Scene,
  sliceStep,
  worldToPaneMatrix,
} from "@lamella/scene";
import type { SkeletonMirror, SkeletonView } from "./skeleton-mirror";
import type { Bounds } from "./spatial-index";

/** How far beside a node, in CSS pixels, a click still hits it. */
const PICK_MARGIN = 5;

/** Keeps a node at exactly the clipping distance on the inside, whatever the rounding. */
const CLIP_SLACK = 0.02;

/** The part of the skeleton's space that a pane shows. Depths are in shortest world steps. */
export interface PaneSlab {
  /** From the mirror's rows to a pixel's x and y, and the depth. */
  readonly toPane: Affine;
  readonly halfSlice: number;
  readonly halfDepth: number;
}

export function slabOf(scene: Scene, view: PaneView, { clippingDistance }: SkeletonView): PaneSlab {
  const toPane = chainAffines(layerToWorld(scene, ANNOTATION_SPACE).matrix ?? IDENTITY, worldToPaneMatrix(view));
  if (view.pane.type === "3d")
    return { toPane, halfSlice: Number.MAX_SAFE_INTEGER, halfDepth: Number.MAX_SAFE_INTEGER };
  const halfSlice = norm(multiply(sliceStep(view), view.stretch)) / 2;
  return {
    toPane,
    halfSlice,
    halfDepth: Math.max(halfSlice, clippingDistance / nanometersPerStep(scene)) + CLIP_SLACK,
  };
}

/** A test for bounds that may reach into the slab within `reach` pixels, along x and y, of `pixel`. */
export function nearPixel({ toPane, halfDepth }: PaneSlab, pixel: Pixel, reach: Pixel): (bounds: Bounds) => boolean {
  const [targets, limits] = [
    [...pixel, 0],
    [...reach, halfDepth],
  ];
  return (bounds) =>
    targets.every((target, row) => {
      let [middle, radius] = [toPane[4 * row + 3], limits[row]];
      for (let axis = 0; axis < 3; axis++) {
        middle += (toPane[4 * row + axis] * (bounds[axis] + bounds[axis + 3])) / 2;
        radius += (Math.abs(toPane[4 * row + axis]) * (bounds[axis + 3] - bounds[axis])) / 2;
      }
      return Math.abs(middle - target) <= radius;
    });
}

/** The id of the shown node nearest to the pixel. Of nodes on top of each other, the one nearest to the plane wins. */
export function nodeAt(mirror: SkeletonMirror, slab: PaneSlab, pixel: Pixel, nodeSize: number): number | undefined {
  const reach = nodeSize / 2 + PICK_MARGIN;
  let best = { slot: -1, score: Number.POSITIVE_INFINITY };
  mirror.nodes.index.search(nearPixel(slab, pixel, [reach, reach]), (slot) => {
    const [x, y, z] = mirror.nodes.rows.row(slot);
    const [across, down, depth] = applyAffine(slab.toPane, [x, y, z]);
    const distance = Math.hypot(across - pixel[0], down - pixel[1]);
    const score = distance + Math.abs(depth) / slab.halfDepth;
    if (distance <= reach && Math.abs(depth) <= slab.halfDepth && score < best.score) best = { slot, score };
  });
  return best.slot < 0 ? undefined : mirror.skeleton.nodes.ids[best.slot];
}
