import {
  type Affine,
  AXES,
  type Axis,
  applyAffine,
  type Box,
  layerPoint,
  perAxis,
  type Transform,
  type Vec3,
} from "@lamella/geometry";
import {
  ANNOTATION_SPACE,
  layerToWorld,
  type PaneView,
  type Pixel,
  type Scene,
  worldToPaneMatrix,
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
  /** Those of its ends at which the outline passes to another face. */
  readonly corners?: readonly Pixel[];
}

/** Under a spline, each side of a face is cut into this many straight pieces. */
const BENT_PIECES = 24;

/** A face's points in the world, row by row. Its two other axes follow its own in turn. */
interface Face {
  readonly face: BoxFace;
  readonly points: readonly Vec3[];
}

export const pixelBetween = (from: Pixel, to: Pixel, share: number): Pixel => [
  from[0] + share * (to[0] - from[0]),
  from[1] + share * (to[1] - from[1]),
];

const knownFaces = new WeakMap<Box, { toWorld: object; faces: Face[] }>();

function facesOf(box: Box, toWorld: Transform<"layer", "world">, pieces: number): Face[] {
  const known = knownFaces.get(box);
  if (known?.toWorld === toWorld) return known.faces;
  const faces = AXES.flatMap((axis) =>
    ([0, 1] as const).map((side) => ({
      face: { axis, side },
      points: Array.from({ length: (pieces + 1) ** 2 }, (_, at) => {
        const shares = [side, (at % (pieces + 1)) / pieces, Math.floor(at / (pieces + 1)) / pieces];
        // With the slices' bias, a plane that lies on a face cuts the box exactly when it shows the box's voxels.
        return toWorld.apply(
          layerPoint(perAxis((own) => box.topLeft[own] - VOXEL_BIAS + shares[(own + 3 - axis) % 3] * box.size[own])),
        );
      }),
    })),
  );
  knownFaces.set(box, { toWorld, faces });
  return faces;
}

/** Each face gives its first and last row, which makes every edge once. */
function edgesOf({ points }: Face, pieces: number, toPane: Affine): BoxLine[] {
  const pixelAt = (at: number): Pixel => pixelOf(applyAffine(toPane, points[at]));
  return [0, pieces * (pieces + 1)].flatMap((first) =>
    Array.from({ length: pieces }, (_, piece) => ({ from: pixelAt(first + piece), to: pixelAt(first + piece + 1) })),
  );
}

const pixelOf = ([x, y]: Vec3): Pixel => [x, y];

function cutOf({ face, points }: Face, pieces: number, toPane: Affine): BoxLine[] {
  const isAhead = points.map(([x, y, z]) => toPane[8] * x + toPane[9] * y + toPane[10] * z + toPane[11] > 0);
  if (isAhead.every((own) => own === isAhead[0])) return [];
  const lines: BoxLine[] = [];
  for (let cell = 0; cell < pieces ** 2; cell++) {
    const [column, row] = [cell % pieces, Math.floor(cell / pieces)];
    const ring = [0, 1, pieces + 2, pieces + 1].map((corner) => cell + row + corner);
    const isOnEdge = [row === 0, column === pieces - 1, row === pieces - 1, column === 0];
    const crossings = ring.flatMap((corner, side) => {
      const next = ring[(side + 1) % 4];
      if (isAhead[corner] === isAhead[next]) return [];
      const [a, b] = [applyAffine(toPane, points[corner]), applyAffine(toPane, points[next])];
      return { pixel: pixelBetween(pixelOf(a), pixelOf(b), a[2] / (a[2] - b[2])), isCorner: isOnEdge[side] };
    });
    while (crossings.length > 0) {
      const ends = crossings.splice(0, 2);
      lines.push({
        from: ends[0].pixel,
        to: ends[1].pixel,
        face,
        corners: ends.filter(({ isCorner }) => isCorner).map(({ pixel }) => pixel),
      });
    }
  }
  return lines;
}

/** How a pane shows any box of the annotation: on a plane the outline of its cut, in 3D its twelve edges. */
export function boxLinesIn(scene: Scene, view: PaneView): (box: Box) => BoxLine[] {
  const [toWorld, toPane] = [layerToWorld(scene, ANNOTATION_SPACE), worldToPaneMatrix(view)];
  const [pieces, linesOf] = [toWorld.matrix ? 1 : BENT_PIECES, view.pane.type === "3d" ? edgesOf : cutOf];
  return (box) => facesOf(box, toWorld, pieces).flatMap((face) => linesOf(face, pieces, toPane));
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
