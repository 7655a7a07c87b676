import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { S3 } from "@aws-sdk/client-s3";
import { openStore } from "@lamella/formats/node";
import { downsampleVoxels } from "@lamella/kernels";
import { buildApp } from "fauxqs";
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { confineDataset, convert, Dataset, linkRemoteDataset } from "../node";
import { folderWith, noise, readFirstLayer, writeNoise } from "../testing/datasets";
import { serveFolder } from "../testing/web-server";

const standIn = buildApp({ logger: false });
let endpoint = "";

beforeAll(async () => {
  endpoint = await standIn.listen({ host: "127.0.0.1", port: 0 });
  const credentials = { accessKeyId: "test", secretAccessKey: "test" };
  await new S3({ endpoint, credentials, region: "us-east-1", forcePathStyle: true }).createBucket({ Bucket: "lab" });
});
afterAll(() => standIn.close());
beforeEach(() => {
  vi.stubEnv("AWS_ACCESS_KEY_ID", "test");
  vi.stubEnv("AWS_SECRET_ACCESS_KEY", "test");
  vi.stubEnv("AWS_EC2_METADATA_DISABLED", "true");
  vi.stubEnv("AWS_ENDPOINT_URL_S3", endpoint);
  vi.stubEnv("LAMELLA_ALLOW_PRIVATE_URLS", "");
  return () => vi.unstubAllEnvs();
});

function pointMagAt(dataset, path) {
  const file = join(dataset, "datasource-properties.json");
  const properties = JSON.parse(readFileSync(file, "utf8"));
  properties.dataLayers[0].mags[0].path = path;
  writeFileSync(file, JSON.stringify(properties));
}

describe("over HTTP", () => {
  test.each([
    ["zarr3", {}],
    ["zarr3", { ranges: false }],
    ["zarr3", { gzip: true }],
    ["wkw", {}],
    ["zarr2", { gzip: true, ranges: false }],
    ["precomputed", { gzip: true }],
  ])("%s is read from a server with %j", async (format, habits) => {
    const folder = folderWith();
    const expected = await writeNoise(join(folder, "a b"), format);
    const { url, requests } = await serveFolder(folder, habits);
    expect(await readFirstLayer(Dataset.open(`${url}/a b/?token=x`))).toBe(expected);
    expect(requests.every((request) => request.url.endsWith("?token=x"))).toBe(true);
  });

  test("a server that denies files with a dot first still serves a precomputed volume", async () => {
    const folder = folderWith();
    await writeNoise(folder, "precomputed");
    const intercept = (request, response) => request.url.includes("/.") && response.writeHead(403).end();
    const { url } = await serveFolder(folder, { intercept });
    expect((await Dataset.open(`${url}/em`)).voxelSize).toEqual([4, 4, 40]);
    await expect(Dataset.open(`${url}/none`)).rejects.toThrow("status 403");
  });

  test("a request that fails or breaks off is made again", async () => {
    const folder = folderWith();
    const expected = await writeNoise(folder);
    const faults = [
      (response) => response.writeHead(503).end(),
      (response) => response.writeHead(200, { "content-length": 99 }).write("cut", () => response.destroy()),
    ];
    const intercept = (request, response) =>
      request.url.includes("/c/") && faults.splice(0, 1).map((fault) => fault(response)).length;
    expect(await readFirstLayer(Dataset.open((await serveFolder(folder, { intercept })).url))).toBe(expected);
    expect(faults).toEqual([]);
  });

  test("a chunk that is refused is an error that names it, and so is a write", async () => {
    const folder = folderWith();
    await writeNoise(folder);
    const intercept = (request, response) => request.url.includes("/c/") && response.writeHead(403).end();
    const dataset = await Dataset.open((await serveFolder(folder, { intercept })).url);
    await expect(readFirstLayer(dataset)).rejects.toThrow(
      "/em/1/c/0/0/0/0 cannot be read: it answered with status 403",
    );
    await expect(dataset.addLayer("new", { category: "color", dtypePerChannel: "uint8" })).rejects.toThrow("read-only");
  });
});

describe("on S3", () => {
  test.each(["zarr3", "zarr2", "wkw", "precomputed"])("%s is written and read", async (format) => {
    const expected = await writeNoise(`s3://lab/${format}`, format);
    expect(await readFirstLayer(Dataset.open(`s3://${new URL(endpoint).host}/lab/${format}`))).toBe(expected);
    expect((await Dataset.open(`s3://lab/${format}/em`)).layers[0].mags).toHaveLength(1);
  });

  test("a conversion into a bucket lists its mags only when they are whole, and resumes", async () => {
    const [source, destination] = [folderWith(), "s3://lab/converted"];
    const expected = await writeNoise(source);
    const stop = new AbortController();
    const checkpoint = { load: () => [], append: () => stop.abort(new Error("stopped")) };
    await expect(convert({ source, destination }, { signal: stop.signal, checkpoint })).rejects.toThrow("stopped");
    expect((await Dataset.open(destination)).getLayer("em").mags).toEqual([]);
    expect(await readFirstLayer(convert({ source, destination }))).toBe(expected);
    expect((await Dataset.open(destination)).getLayer("em").mags).toHaveLength(3);
  });

  test("a layer in a bucket is downsampled, and deleted with all its files", async () => {
    await writeNoise("s3://lab/pyramid");
    const dataset = await Dataset.open("s3://lab/pyramid");
    const layer = dataset.getLayer("em");
    await layer.downsampleMag(1, 4, { interpolationMode: "max" });
    const expected = downsampleVoxels(await layer.getMag(1).read(), [4, 4, 4], "max");
    expect(await (await Dataset.open(dataset.path)).getLayer("em").getMag(4).read()).toEqual(expected);
    await expect(dataset.renameLayer("em", "other")).rejects.toThrow("is not on a local disk");
    await dataset.deleteLayer("em");
    expect(await openStore(dataset.path).list("em")).toEqual([]);
  });

  test("a large file goes up in parts, and empty content deletes it", async () => {
    const [store, bytes] = [openStore("s3://lab/large"), noise(12 * 2 ** 20)];
    await store.update("file", () => [bytes.subarray(0, 5), bytes.subarray(5)]);
    expect(Buffer.compare(await (await store.open("file")).read(7, bytes.length - 7), bytes.subarray(7))).toBe(0);
    await store.update("file", () => []);
    expect(await store.open("file")).toBeUndefined();
  });
});

describe("a dataset that is added by URL", () => {
  test.each(["zarr3", "zarr2", "precomputed"])("points at the remote %s", async (format) => {
    const [remote, local] = [folderWith(), folderWith()];
    const expected = await writeNoise(remote, format);
    const { url } = await serveFolder(remote);
    vi.stubEnv("LAMELLA_ALLOW_PRIVATE_URLS", "1");
    expect(await readFirstLayer(linkRemoteDataset(url, join(local, "whole")))).toBe(expected);
    const layer = await linkRemoteDataset(`${url}/em`, join(local, "layer"));
    expect(layer.voxelSize).toEqual([4, 4, 40]);
    const { data } = await layer.layers[0].getMag(1).read({ topLeft: [3, 0, 0], size: [8, 1, 1] });
    expect(data).toEqual(noise(8));
  });

  test.each(["127.0.0.1", "localhost"])("does not reach %s unless that is allowed, now or later", async (host) => {
    const [remote, local] = [folderWith(), join(folderWith(), "link")];
    await writeNoise(remote);
    const server = await serveFolder(remote);
    const url = server.url.replace("127.0.0.1", host);
    await expect(linkRemoteDataset(url, local)).rejects.toThrow(`${host} is not a public address`);
    expect([server.requests.length, existsSync(local)]).toEqual([0, false]);

    vi.stubEnv("LAMELLA_ALLOW_PRIVATE_URLS", "1");
    await linkRemoteDataset(url, local);
    vi.stubEnv("LAMELLA_ALLOW_PRIVATE_URLS", "");
    server.requests.length = 0;
    await expect(readFirstLayer(Dataset.open(local))).rejects.toThrow("not a public address");
    expect(server.requests).toEqual([]);
  });

  test("is checked again at a redirect", async () => {
    const target = await serveFolder(folderWith());
    const intercept = (request, response) => {
      // From here on, loopback counts as private again.
      vi.stubEnv("LAMELLA_ALLOW_PRIVATE_URLS", "");
      return response.writeHead(302, { location: target.url + request.url }).end();
    };
    const { url, requests } = await serveFolder(folderWith(), { intercept });
    vi.stubEnv("LAMELLA_ALLOW_PRIVATE_URLS", "1");
    await expect(linkRemoteDataset(url, folderWith())).rejects.toThrow("not a public address");
    expect([requests.length, target.requests.length]).toEqual([1, 0]);
  });

  test("never leads to local files", async () => {
    const [other, remote] = [folderWith(), folderWith()];
    await Promise.all([writeNoise(other), writeNoise(remote)]);
    const { url } = await serveFolder(remote);
    vi.stubEnv("LAMELLA_ALLOW_PRIVATE_URLS", "1");
    for (const path of [
      `${other}/em/1`,
      `file://${other}/em/1`,
      `../../../..${other}/em/1`,
      `zarr://file://${other}/em/1`,
    ]) {
      pointMagAt(remote, path);
      await expect(linkRemoteDataset(url, folderWith())).rejects.toThrow(/not there|outside its dataset/);
      await expect(readFirstLayer(Dataset.open(url))).rejects.toThrow(/holds no zarr3|outside its dataset/);
    }
    for (const path of [other, `file://${other}`]) {
      await expect(linkRemoteDataset(path, folderWith())).rejects.toThrow("is not an http");
    }
  });

  test("gets none of the server's credentials", async () => {
    const [buckets, remote] = [folderWith(), folderWith()];
    const [expected] = await Promise.all([writeNoise(join(buckets, "public")), writeNoise(remote)]);
    const s3 = await serveFolder(buckets);
    vi.stubEnv("AWS_ENDPOINT_URL_S3", s3.url);
    vi.stubEnv("LAMELLA_ALLOW_PRIVATE_URLS", "1");
    pointMagAt(remote, "s3://public/em/1");
    const { url } = await serveFolder(remote);
    expect(await readFirstLayer(Dataset.open(url))).toBe(expected);
    for (const link of [url, "s3://public"]) {
      expect(await readFirstLayer(linkRemoteDataset(link, folderWith()))).toBe(expected);
    }
    expect(s3.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
  });
});

test("a confined dataset reads its own folder and no other", async () => {
  const [own, other] = [folderWith(), folderWith()];
  const [expected] = await Promise.all([writeNoise(own), writeNoise(other)]);
  await confineDataset(own);
  expect(await readFirstLayer(Dataset.open(own))).toBe(expected);
  pointMagAt(own, `${other}/em/1`);
  await expect(readFirstLayer(Dataset.open(own))).rejects.toThrow("outside its dataset");
});
