import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { decodeBuckets, GRANT_HEADER } from "@lamella/contracts";
import { signGrant } from "@lamella/contracts/node";
import { Dataset } from "@lamella/dataset/node";
import Fastify from "fastify";
import sharp from "sharp";
import { afterAll, beforeAll, expect, test } from "vitest";
import { voxels } from "./routes";

const dataFolder = mkdtempSync(join(tmpdir(), "lamella-voxels-"));
const secret = "s".repeat(32);
const id = "a".repeat(24);
const grantFor = (directory, changes = {}, lifetime = 600_000) =>
  signGrant({ kind: "dataset", datasetId: id, directory, ...changes }, secret, lifetime);
const app = Fastify();
const boundingBox = { topLeft: [0, 0, 0], size: [64, 32, 32] };
const COUNT = 64 * 32 * 32;
const first = { mag: [1, 1, 1], position: [0, 0, 0] };
const second = { mag: [1, 1, 1], position: [1, 0, 0] };

async function addLayer(dataset, name, options, data) {
  const layer = await dataset.addLayer(name, { category: "color", boundingBox, ...options });
  await (await layer.addMag(1, { chunksPerShard: [1, 1, 1] })).write(data);
}

const create = (name) => Dataset.create(join(dataFolder, "datasets", name), { voxelSize: [1, 4, 1] });

const ask = (path, payload, grant = grantFor("sound")) =>
  app.inject({
    method: payload ? "POST" : "GET",
    url: `/data/datasets/${id}/${path}`,
    payload,
    headers: { [GRANT_HEADER]: grant },
  });

const buckets = async (...request) => decodeBuckets(new Uint8Array((await ask(...request)).rawPayload).buffer);

beforeAll(async () => {
  await app.register(voxels, { config: { dataFolder, secret } });
  const dataset = await create("sound");
  await addLayer(
    dataset,
    "em",
    { dtypePerChannel: "uint8" },
    Uint8Array.from({ length: COUNT }, (_, at) => at % 64),
  );
  const ids = BigUint64Array.from({ length: COUNT }, (_, at) => (at % 64 < 32 ? 0n : 2n ** 60n + BigInt(at >> 11)));
  await addLayer(dataset, "cells", { category: "segmentation", dtypePerChannel: "uint64" }, ids);
  const pairs = Float32Array.from({ length: 2 * COUNT }, (_, at) =>
    at % 2 ? [-1, 3, 3, Number.NaN][(at >> 1) % 4] : 7,
  );
  await addLayer(dataset, "pair", { dtypePerChannel: "float32", numChannels: 2 }, pairs);
});

afterAll(() => rmSync(dataFolder, { recursive: true }));

test("buckets come in the order asked, and those outside the layer as zeros", async () => {
  const outside = { mag: [1, 1, 1], position: [-1, 0, 2 ** 30] };
  const answer = await buckets("layers/em/buckets", { buckets: [...Array(20).fill(second), outside, first] });
  const ramp = (start) => ({ voxels: Uint8Array.from({ length: 32 ** 3 }, (_, at) => start + (at % 32)) });
  expect(answer).toHaveLength(22);
  expect(answer.slice(19)).toEqual([ramp(32), {}, ramp(0)]);
});

test("ids above 2^53 arrive exactly, in a small part of their size", async () => {
  const request = ["layers/cells/buckets", { buckets: [first, second] }];
  const [empty, { voxels: bytes }] = await buckets(...request);
  expect(empty).toEqual({});
  expect(new BigUint64Array(bytes.buffer)).toEqual(
    BigUint64Array.from({ length: 32 ** 3 }, (_, at) => 2n ** 60n + BigInt(at >> 10)),
  );
  expect((await ask(...request)).rawPayload.length).toBeLessThan(bytes.length / 20);
});

test("a single slice does not cost a whole bucket's bytes", async () => {
  const flat = { dtypePerChannel: "uint8", boundingBox: { topLeft: [0, 0, 0], size: [32, 32, 1] } };
  await addLayer(await create("flat"), "em", flat, new Uint8Array(1024).fill(9));
  const request = ["layers/em/buckets", { buckets: [first] }, grantFor("flat")];
  expect(await buckets(...request)).toEqual([{ voxels: new Uint8Array(32 ** 3).fill(9, 0, 1024) }]);
  expect((await ask(...request)).rawPayload.length).toBeLessThan(2048);
});

test("one channel can be had alone, and its histogram leaves out what is not a number", async () => {
  const [{ voxels: bytes }] = await buckets("layers/pair/buckets", { channel: 1, buckets: [first] });
  expect([...new Float32Array(bytes.buffer, 0, 5)]).toEqual([-1, 3, 3, Number.NaN, -1]);
  const counts = [COUNT / 4, ...Array(254).fill(0), COUNT / 2];
  expect((await ask("layers/pair/histogram?channel=1")).json()).toEqual({ min: -1, max: 3, counts });
  expect((await ask("layers/pair/histogram?channel=0")).json()).toMatchObject({ min: 7, max: 8 });
  expect((await ask("layers/em/histogram")).json().counts).toEqual([...Array(64).fill(1024), ...Array(192).fill(0)]);
});

test("the thumbnail has the slice's true shape and full contrast", async () => {
  const response = await app.inject(`/data/datasets/${id}/thumbnail?grant=${grantFor("sound")}`);
  const { data, info } = await sharp(response.rawPayload).greyscale().raw().toBuffer({ resolveWithObject: true });
  expect(info).toMatchObject({ width: 192, height: 384 });
  expect([0, 96, 191].map((x) => Math.round(data[x] / 32))).toEqual([0, 4, 8]);
});

test("a layer that is added later is served at once, and a segmentation alone has a thumbnail", async () => {
  const dataset = await create("growing");
  expect((await ask("thumbnail", undefined, grantFor("growing"))).json().message).toMatch("no voxels to show");
  await addLayer(
    dataset,
    "cells",
    { category: "segmentation", dtypePerChannel: "uint16" },
    new Uint16Array(COUNT).fill(9),
  );
  const { channels } = await sharp((await ask("thumbnail", undefined, grantFor("growing"))).rawPayload).stats();
  expect(Math.min(...channels.map(({ min }) => min))).toBeGreaterThan(80);
});

test("a damaged file is named, never served as zeros, and its neighbours still come", async () => {
  await addLayer(await create("damaged"), "em", { dtypePerChannel: "uint8" }, new Uint8Array(COUNT).fill(5));
  const file = join(dataFolder, "datasets/damaged/em/1/c/0/0/0/0");
  writeFileSync(file, readFileSync(file).fill(0xff, 0, 8));
  const named = expect.stringMatching(/^damaged.em.1.c.0.0.0.0\b.* is damaged: ./);
  const answer = await buckets("layers/em/buckets", { buckets: [first, second] }, grantFor("damaged"));
  expect(answer).toEqual([{ error: named }, { voxels: new Uint8Array(32 ** 3).fill(5) }]);
  for (const path of ["layers/em/histogram", "thumbnail"]) {
    const response = await ask(path, undefined, grantFor("damaged"));
    expect([response.statusCode, response.json()]).toEqual([500, { message: named }]);
  }
});

test("an answer that was cut off is an error", async () => {
  const { rawPayload } = await ask("layers/em/buckets", { buckets: [first] });
  for (const length of [3, 100]) {
    await expect(decodeBuckets(new Uint8Array(rawPayload.subarray(0, length)).buffer)).rejects.toThrow(
      "in the middle of a bucket",
    );
  }
});

test.each([["layers/em/buckets", { buckets: [first] }], ["layers/em/histogram"], ["thumbnail"]])(
  "%s needs a live grant for this dataset",
  async (path, payload) => {
    const grants = [
      "",
      grantFor("sound", {}, -1),
      signGrant({ kind: "dataset", datasetId: id, directory: "sound" }, "another secret"),
      grantFor("sound", { datasetId: "b".repeat(24) }),
      signGrant({ kind: "service" }, secret),
      grantFor("gone"),
      grantFor("sound"),
    ];
    const responses = await Promise.all(grants.map((grant) => ask(path, payload, grant)));
    expect(responses.map(({ statusCode }) => statusCode)).toEqual([401, 401, 401, 403, 403, 404, 200]);
  },
);

test.each([
  ["nuclei", { buckets: [first] }, 404, 'has no layer "nuclei"'],
  ["em", { buckets: [{ ...first, mag: [2, 2, 1] }] }, 404, "has no mag 2-2-1"],
  ["em", { channel: 1, buckets: [first] }, 400, "has no channel 1"],
  ["em", { buckets: [{ ...first, position: [0.5, 0, 0] }] }, 400, '"buckets.0.position.0" is not usable'],
  ["em", { buckets: Array(257).fill(first) }, 400, "256"],
])("a bad request for %s is refused with its cause", async (layer, payload, status, cause) => {
  const response = await ask(`layers/${layer}/buckets`, payload);
  expect([response.statusCode, response.json().message]).toEqual([status, expect.stringContaining(cause)]);
});
