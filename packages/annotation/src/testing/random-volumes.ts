import { addressOf, bucketKey, bucketsIn, expandRuns, makeSegment, newVolumeLayer, paintAction, runsOf } from "..";

/** Small, but with several buckets at the two finer mags and edge buckets that are cut. */
export const SMALL_LAYER = {
  name: "em",
  category: "color",
  dtype: "uint8",
  boundingBox: { topLeft: [0, 0, 0], size: [128, 96, 64] },
  mags: [
    [1, 1, 1],
    [2, 2, 1],
    [4, 4, 2],
  ],
};

export const smallVolumeLayer = (annotation, given = {}) => ({
  ...newVolumeLayer(annotation, [SMALL_LAYER]),
  ...given,
});

/** Paints a box of mag-1 voxels. */
export function paintBox(layerId, { topLeft, size }, id, more = {}) {
  const patches = Array.from(bucketsIn({ topLeft, size }, [1, 1, 1]), (position) => {
    const inside = new Uint8Array(32 ** 3);
    const [from, to] = [0, 1].map((end) =>
      position.map((index, axis) => Math.max(0, Math.min(32, topLeft[axis] + end * size[axis] - 32 * index))),
    );
    for (let z = from[2]; z < to[2]; z++)
      for (let y = from[1]; y < to[1]; y++) inside.fill(1, from[0] + 32 * y + 1024 * z, to[0] + 32 * y + 1024 * z);
    return [position, runsOf(inside, (isInside) => (isInside ? id : undefined))];
  });
  return paintAction({ layerId, ...more }, patches);
}

export function randomBox(random) {
  const limits = SMALL_LAYER.boundingBox.size;
  const topLeft = limits.map(random);
  return {
    topLeft,
    size: limits.map((limit, axis) => 1 + random(Math.min(axis === 2 ? 6 : 40, limit - topLeft[axis]))),
  };
}

/** Something that a person might do next to the volume layers. Now and then it does not fit. */
export function randomVolumeEdit(annotation, random, nextId) {
  const layers = annotation.volumes.list();
  const add = () => [{ type: "addVolumeLayer", layer: smallVolumeLayer(annotation) }];
  if (layers.length === 0) return add();
  const { id: layerId, groups } = layers[random(layers.length)];
  const id = String(1 + random(6));
  const groupId = groups.list().at(0)?.id ?? null;
  const edits = [
    ...Array(14).fill(() => [
      paintBox(layerId, randomBox(random), BigInt(random(5)), random(3) ? {} : { onlyOver: String(random(2)) }),
    ]),
    ...Array(2).fill(() => [{ type: "addSegments", layerId, segments: [makeSegment(id, { groupId })] }]),
    () => [{ type: "updateSegment", layerId, id, changes: { name: `Cell ${random(99)}` } }],
    () => [{ type: "removeSegments", layerId, ids: [id] }],
    () => [
      {
        type: "setSegmentGroup",
        layerId,
        group: { id: nextId("group"), name: "Glia", parentId: groupId, expanded: true },
      },
    ],
    () => [{ type: "updateVolumeLayer", layerId, changes: { name: `Cells ${random(4)}` } }],
    () => (layers.length < 2 ? add() : [{ type: "removeVolumeLayer", layerId }]),
  ];
  return edits[random(edits.length)]();
}

/** Every bucket of every layer at every mag, by key. */
export async function allBuckets(annotation) {
  const keys = annotation.volumes
    .list()
    .flatMap(({ id: layerId, mags, box }) =>
      mags.flatMap((mag, level) =>
        Array.from(bucketsIn(box, mag), (position) => bucketKey({ layerId, level, position })),
      ),
    );
  const buckets = await annotation.buckets.read(keys);
  return Object.fromEntries(keys.map((key, index) => [key, buckets[index]]));
}

/** One mag of a small layer, x fastest, with -1 for unpainted voxels. */
export async function denseVoxels(annotation, layerId, level = 0) {
  const { mags, box } = annotation.volumes.layer(layerId);
  const size = box.size.map((extent, axis) => extent / mags[level][axis]);
  const dense = new Int32Array(size[0] * size[1] * size[2]);
  const keys = Array.from(bucketsIn(box, mags[level]), (position) => bucketKey({ layerId, level, position }));
  for (const [index, labels] of (await annotation.buckets.read(keys)).entries()) {
    const bucket = expandRuns(labels, new Int32Array(32 ** 3), (label) => Number(label ?? -1));
    const [x, y, z] = addressOf(keys[index]).position.map((step) => 32 * step);
    for (let row = 0; row < 1024; row++) {
      const [atY, atZ] = [y + (row % 32), z + (row >> 5)];
      if (atY < size[1] && atZ < size[2])
        dense.set(bucket.subarray(32 * row, 32 * row + Math.min(32, size[0] - x)), x + size[0] * (atY + size[1] * atZ));
    }
  }
  return dense;
}
