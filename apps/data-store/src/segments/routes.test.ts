import { join } from "node:path";
import { decodeBuckets, GRANT_HEADER } from "@lamella/contracts";
import { signGrant } from "@lamella/contracts/node";
import { meshLayer } from "@lamella/dataset/node";
import Fastify from "fastify";
import { expect, test } from "vitest";
import { BALL, SLAB, writeSegmentation } from "../../../../packages/dataset/src/testing/segmentation";
import { scratchFolder } from "../../../../scripts/testing/scratch-folder";
import { voxels } from "../voxels/routes";

const secret = "s".repeat(32);
const id = "a".repeat(24);

async function serve() {
  const dataFolder = scratchFolder();
  const written = await writeSegmentation(join(dataFolder, "datasets", "tissue"));
  const app = await Fastify().register(voxels, { config: { dataFolder, secret } });
  const own = signGrant({ kind: "dataset", datasetId: id, directory: "tissue" }, secret, 600_000);
  const ask = (path, payload, { layer = "cells", grant = own } = {}) =>
    app.inject({
      method: payload ? "POST" : "GET",
      url: `/data/datasets/${id}/layers/${layer}/segments/${path}`,
      payload,
      headers: { [GRANT_HEADER]: grant },
    });
  return { ...written, ask };
}

test("a small layer is indexed on demand and again after a change, and a large one has no index", async () => {
  const { dataset, layer, ask } = await serve();
  const bucketsOf = async (segment, options) => (await ask(`${segment}/buckets`, {}, options)).json().buckets;
  expect([(await bucketsOf(BALL)).length, await bucketsOf(9)]).toEqual([8 * 3, []]);
  await layer.getMag(1).write(BigUint64Array.of(9n), { topLeft: [543, 480, 135], size: [1, 1, 1] });
  expect(await bucketsOf(9)).toEqual([16, 15, 4]);

  const boundingBox = { topLeft: [0, 0, 0], size: [1024, 1024, 1025] };
  await (await dataset.addLayer("large", { category: "segmentation", dtypePerChannel: "uint8", boundingBox })).addMag(
    1,
  );
  expect(await bucketsOf(9, { layer: "large" })).toBeNull();
});

test("a precomputed mesh is served in the layer's voxels, and bad requests say what is wrong", async () => {
  const { layer, ask } = await serve();
  expect((await ask(`${SLAB}/mesh`)).json()).toBeNull();
  await meshLayer(layer);
  const { version, levels } = (await ask(`${SLAB}/mesh`)).json();
  expect(levels[0].transform.map((entry) => Number(entry.toFixed(6)))).toEqual([
    512, 0, 0, -0.5, 0, 512, 0, -0.5, 0, 0, 64, 63.5,
  ]);
  const first = { version, fragments: [{ level: 0, index: 0 }] };
  const [frame] = await decodeBuckets(new Uint8Array((await ask(`${SLAB}/mesh/fragments`, first)).rawPayload).buffer);
  expect(Buffer.from(frame.voxels).toString("latin1", 0, 5)).toBe("DRACO");

  const answers = await Promise.all([
    ask(`${SLAB}/mesh/fragments`, { ...first, version: "old" }),
    ask(`${SLAB}/mesh/fragments`, { version, fragments: [{ level: 40, index: 0 }] }),
    ask("1e3/mesh"),
    ask(`${2n ** 64n}/buckets`, {}),
    ask(`${SLAB}/mesh`, undefined, { grant: "" }),
    ask(`${SLAB}/buckets`, {}, { grant: "" }),
    ask(`${SLAB}/mesh/fragments`, first, { grant: "" }),
  ]);
  expect(answers.map(({ statusCode }) => statusCode)).toEqual([409, 404, 400, 400, 401, 401, 401]);
  expect(answers[0].json().message).toContain("has changed");
});
