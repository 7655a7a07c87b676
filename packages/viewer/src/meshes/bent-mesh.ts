import {
  applyAffine,
  boxBetween,
  boxCenter,
  chainAffines,
  invertAffine,
  layerPoint,
  perAxis,
  type Transform,
} from "@lamella/geometry";
import type { MeshPiece, ShownMesh } from "./shown-mesh";

type ToWorld = Transform<"layer", "world">;

/** Its `toLayer` leads to the world: it is the affine map that touches the spline in the middle, and turns the normals. */
function bentPiece(piece: MeshPiece, toWorld: ToWorld): MeshPiece {
  const placed = chainAffines(piece.toLayer, toWorld.affineAt(applyAffine(piece.toLayer, boxCenter(piece.bounds))));
  const [back, own] = [invertAffine(placed), piece.positions];
  const positions = new Float32Array(own.length);
  const [low, high] = [
    [Infinity, Infinity, Infinity],
    [-Infinity, -Infinity, -Infinity],
  ];
  for (let at = 0; at < own.length; at += 3) {
    const vertex = applyAffine(
      back,
      toWorld.apply(layerPoint(applyAffine(piece.toLayer, [own[at], own[at + 1], own[at + 2]]))),
    );
    positions.set(vertex, at);
    for (let axis = 0; axis < 3; axis++) {
      low[axis] = Math.min(low[axis], vertex[axis]);
      high[axis] = Math.max(high[axis], vertex[axis]);
    }
  }
  const bounds =
    own.length > 0
      ? boxBetween(
          perAxis((axis) => low[axis]),
          perAxis((axis) => high[axis]),
        )
      : piece.bounds;
  return { ...piece, positions, bounds, toLayer: placed };
}

function remembered<Item extends object>(make: (item: Item, toWorld: ToWorld) => Item): typeof make {
  const known = new WeakMap<Item, { toWorld: ToWorld; made: Item }>();
  return (item, toWorld) => {
    const last = known.get(item);
    const made = last?.toWorld === toWorld ? last.made : make(item, toWorld);
    known.set(item, { toWorld, made });
    return made;
  };
}

const pieceUnder = remembered(bentPiece);
const meshUnder = remembered<ShownMesh>((mesh, toWorld) => ({
  ...mesh,
  pieces: mesh.pieces.map((piece) => pieceUnder(piece, toWorld)),
}));

/** Under a spline, a mesh with every vertex moved to the world, once. Under an affine transform, the mesh itself. */
export const bentMesh = (mesh: ShownMesh, toWorld: ToWorld): ShownMesh =>
  toWorld.matrix ? mesh : meshUnder(mesh, toWorld);
