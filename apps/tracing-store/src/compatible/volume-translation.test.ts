import { Annotation, applyActions } from "@lamella/annotation";
import { denseVoxels, SMALL_LAYER, smallVolumeLayer } from "@lamella/annotation/testing";
import { expect, test } from "vitest";
import { translateUpdates } from "./incoming";

const cellBucket = () => new Uint32Array(32 ** 3).fill(42);
const source = {
  dataset: { layers: [{ ...SMALL_LAYER, name: "cells", category: "segmentation", largestSegmentId: "100" }] },
  fallback: { buckets: async (_, addresses) => addresses.map(() => new Uint8Array(cellBucket().buffer)) },
};

/** After a script has sent back the first bucket of the fallback layer with its first voxel changed. */
async function afterSending(mag, id) {
  const annotation = new Annotation();
  const layer = smallVolumeLayer(annotation, { id: "v", fallbackLayer: "cells", largestSegmentId: "100" });
  applyActions(annotation, [{ type: "addVolumeLayer", layer }]);
  const base64Data = Buffer.from(cellBucket().fill(id, 0, 1).buffer).toString("base64");
  const value = { actionTracingId: "v", position: [0, 0, 0], mag, base64Data };
  applyActions(annotation, await translateUpdates(annotation, [{ name: "updateBucket", value }], source));
  return annotation;
}

test.each([
  [[1, 1, 1], 1],
  [[4, 4, 2], 32],
])("a bucket of mag %j over a fallback layer paints only where it differs from what is seen", async (mag, count) => {
  const painted = (await denseVoxels(await afterSending(mag, 7), "v")).filter((id) => id >= 0);
  expect([painted.length, painted[0]]).toEqual([count, 7]);
});

test.each([
  [7, "100"],
  [103, "103"],
])("a script that paints %i leaves the layer's largest id at %s", async (id, largest) => {
  expect((await afterSending([1, 1, 1], id)).volumes.layer("v").largestSegmentId).toBe(largest);
});
