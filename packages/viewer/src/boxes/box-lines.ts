import { AXES, type Axis, type Box, layerPoint, subtract } from "@lamella/geometry";
import {
  ANNOTATION_SPACE,
  boxCorners,
  layerToWorld,
  type PaneView,
  type Pixel,
  type Scene,
  worldToPane,
} from "@lamella/scene";
import { VOXEL_BIAS } from "../buckets/layer-plan";

/** Side 0 is the face at the box's `topLeft`. */
export interface BoxFace {
  readonly axis: Axis;
  readonly side: 0 | 1;
}

export interface BoxLine {
  readonly from: Pixel;
  readonly to: Pixel;
  /** The face that the plane cuts along this line. The edges in the 3D pane have none. */
  readonly face?: BoxFace;
}

type Corner = ReturnType<typeof worldToPane>;

/** Each face with its corners in order around it, numbered as by `boxCorners`. */
const FACES = AXES.flatMap((axis) =>
  ([0, 1] as const).map((side) => {
    const [u, v] = [1 << ((axis + 1) % 3), 1 << ((axis + 2) % 3)];
    return { face: { axis, side }, ring: [0, u, u | v, v].map((corner) => corner | (side << axis)) };
  }),
);

export const pixelBetween = (from: Pixel, to: Pixel, share: number): Pixel => [
  from[0] + share * (to[0] - from[0]),
  from[1] + share * (to[1] - from[1]),
];

const edgesOf = (corners: readonly Corner[]): BoxLine[] =>
  corners.flatMap(({ pixel }, at) =>
    [1, 2, 4].flatMap((bit) => (at & bit ? [] : [{ from: pixel, to: corners[at | bit].pixel }])),
  );

function cutOf(corners: readonly Corner[]): BoxLine[] {
  if (corners.every(({ depth }) => depth > 0 === corners[0].depth > 0)) return [];
  return FACES.flatMap(({ face, ring }) => {
    const [from, to] = ring.flatMap((corner, at) => {
      const [a, b] = [corners[corner], corners[ring[(at + 1) % 4]]];
      return a.depth > 0 === b.depth > 0 ? [] : [pixelBetween(a.pixel, b.pixel, a.depth / (a.depth - b.depth))];
    });
    return from ? [{ from, to, face }] : [];
  });
}

/** How a pane shows any box of the annotation: on a plane the outline of its cut, in 3D its twelve edges. */
export function boxLinesIn(scene: Scene, view: PaneView): (box: Box) => BoxLine[] {
  const toWorld = layerToWorld(scene, ANNOTATION_SPACE);
  return (box) => {
    // With the slices' bias, a plane that lies on a face cuts the box exactly when it shows the box's voxels.
    const biased = { topLeft: subtract(box.topLeft, [VOXEL_BIAS, VOXEL_BIAS, VOXEL_BIAS]), size: box.size };
    const corners = boxCorners(biased).map((corner) => worldToPane(view, toWorld.apply(layerPoint(corner))));
    return view.pane.type === "3d" ? edgesOf(corners) : cutOf(corners);
  };
}

/** The part of a line within `margin` of a pane. The GPU's floats could not place an end that lies far outside. */
export function clippedLine({ from, to }: BoxLine, paneSize: Pixel, margin: number): BoxLine | undefined {
  let [enters, leaves] = [0, 1];
  for (const axis of [0, 1]) {
    const [low, high, run] = [-margin - from[axis], paneSize[axis] + margin - from[axis], to[axis] - from[axis]];
    if (run === 0 && (low > 0 || high < 0)) return undefined;
    if (run === 0) continue;
    enters = Math.max(enters, Math.min(low / run, high / run));
    leaves = Math.min(leaves, Math.max(low / run, high / run));
  }
  return enters <= leaves ? { from: pixelBetween(from, to, enters), to: pixelBetween(from, to, leaves) } : undefined;
}
