import { once } from "node:events";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { EXPORT_FILE, GRANT_HEADER, UPLOADS_PATH } from "@lamella/contracts";
import { Dataset } from "@lamella/dataset/node";
import type { Vec3 } from "@lamella/geometry";
import type { Page } from "@playwright/test";
import { zipSync } from "fflate";
import { expect, type Server, test } from "./harness";
import { drop, expectSound, open } from "./harness/dashboard";
import { chainNml } from "./harness/nml";
import { addPattern, noiseAt } from "./harness/patterns";
import { type Files, holdPyramids, settled, sql, tiffStack, uploadAs } from "./harness/uploads";
import { idle, pixelsAt } from "./harness/viewer";

const SIZE: Vec3 = [120, 80, 12];

let scratch: string;
let stack: Files;
test.beforeAll(async () => {
  scratch = mkdtempSync(join(tmpdir(), "lamella-upload-"));
  stack = await tiffStack(SIZE, "scan/");
  const dataset = await Dataset.create(join(scratch, "ready"), { voxelSize: [4, 4, 40] });
  const boundingBox = { topLeft: [0, 0, 0], size: SIZE } as const;
  const valueAt = (voxel: Vec3) => noiseAt(voxel);
  await addPattern(dataset, "em", { category: "color", dtypePerChannel: "uint8", boundingBox, valueAt });
});
test.afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const filesIn = (folder: string): Files =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((path) => statSync(join(folder, path)).isFile())
      .map((path) => [path, readFileSync(join(folder, path))]),
  );

/** What uploads and jobs have left in the data folder, apart from exports, which wait there to be downloaded. */
const leftovers = ({ dataFolder }: Server): string[] => [
  ...readdirSync(join(dataFolder, "datasets")).filter(
    (name) => name.startsWith(".") && !existsSync(join(dataFolder, "datasets", name, EXPORT_FILE)),
  ),
  ...readdirSync(join(dataFolder, "uploads")),
];

async function expectNoiseInViewer(page: Page): Promise<void> {
  await page.waitForURL(/\/datasets\/.*\/view/);
  await idle(page);
  const voxels: Vec3[] = [3, 41, 60, 118].flatMap((x) => [2, 40, 77].map((y): Vec3 => [x, y, 6]));
  const shown = await pixelsAt(page, "xy", voxels);
  expect(shown.map(([grey]) => grey)).toEqual(voxels.map((voxel) => noiseAt(voxel)));
}

async function expectNoiseOnDisk({ dataFolder }: Server, name: string, [width, height, depth]: Vec3): Promise<void> {
  const { data, box } = await (await Dataset.open(join(dataFolder, "datasets", name))).layers[0].getMag(1).read();
  expect(box.size).toEqual([width, height, depth]);
  const expectedAt = (at: number) =>
    noiseAt([at % width, Math.floor(at / width) % height, Math.floor(at / width / height)]);
  expect((data as Uint8Array).findIndex((value, at) => value !== expectedAt(at))).toBe(-1);
}

test("a dropped ZIP of TIFFs asks for its voxel size and opens in the viewer", async ({ page, server, user }) => {
  await open(page, "/jobs");
  await expect(page.getByText("No jobs yet")).toBeVisible();
  const litter = { "__MACOSX/scan/._slice 1.tif": Buffer.from("x"), "scan/Thumbs.db": Buffer.from("x") };
  await drop(page, "zipped cortex.zip", zipSync({ ...stack, ...litter }));
  await expect(page.getByLabel("Dataset name").first()).toHaveValue("zipped cortex");
  await expectSound(page);
  await page.getByLabel("Layer name").fill("em");
  await page.keyboard.press("Enter");

  await page.getByLabel("Voxel size").fill("4,6,4,6,50");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("Give three numbers");
  await page.getByLabel("Voxel size").fill("4,6; 4,6; 50");
  await page.keyboard.press("Enter");
  await expectNoiseInViewer(page);
  const [dataset] = (await user.api.datasets.list.query({ search: "zipped cortex" })).items;
  expect(dataset).toMatchObject({ voxelSize: [4.6, 4.6, 50], unit: "nanometer", layers: [{ name: "em" }] });
  await expect.poll(() => leftovers(server)).toEqual([]);

  await open(page, "/");
  await drop(page, "axon.zip", zipSync({ "axon.nml": Buffer.from(chainNml('name="zipped cortex"', 3)) }));
  await expect(page.getByRole("link", { name: "Open the annotation" })).toBeVisible();
});

test("a broken image fails its job by name, and frees the dataset's name", async ({ page, server, user }) => {
  const cut = { ...stack, "scan/slice 7.tif": stack["scan/slice 7.tif"].subarray(0, 100) };
  await settled(user, await uploadAs(user, cut, { name: "cut short" }));
  await open(page, "/jobs");
  const row = page.getByRole("row", { name: /Upload cut short/ });
  await expect(row).toContainText(/Failed.*scan\/slice 7\.tif/);
  await expect(row).not.toContainText(server.dataFolder);
  await row.getByRole("button", { name: "Delete files" }).click();
  await expect(row.getByRole("button")).toHaveCount(0);
  await expect.poll(() => leftovers(server)).toEqual([]);
  expect((await user.api.datasets.list.query({ search: "cut short" })).total).toBe(0);
});

test("a job is answered, cancelled and retried on the jobs page, by its owner alone", async ({
  page,
  server,
  user,
}) => {
  const release = await holdPyramids(server);
  const id = await uploadAs(user, { ...stack, "scan/notes.docx": Buffer.from("x") }, { name: "Steered" });
  await uploadAs(user, { "empty.zip": Buffer.from("no ZIP") }, { name: "Unsound" });
  await open(page, "/jobs");
  await page.getByRole("button", { name: "Enter size" }).press("Enter");
  await page.getByLabel("Voxel size").fill("4 x 4 x 40 nm");
  await page.keyboard.press("Enter");
  const row = page.getByRole("row", { name: /Upload Steered/ });
  await expect(row).toContainText(/Converting[1-9]\d*%, about .* left.*Left out of scan, as no images: notes.docx/);
  await expect(page.getByRole("row", { name: /Unsound/ })).toContainText("empty.zip cannot be unpacked");
  await expectSound(page);
  await page.getByRole("button", { name: "Job", exact: true }).click();
  await expect(page.getByRole("row")).toHaveText([/Job/, /Steered/, /Unsound/]);
  await page.getByLabel("Search jobs").fill("steer");
  await expect(page.getByRole("row")).toHaveText([/Job/, /Steered/]);

  const [other, admin] = [await server.addUser(), await server.addUser({ isAdmin: true })];
  expect((await other.api.jobs.list.query()).total).toBe(0);
  await expect(other.api.jobs.cancel.mutate({ id })).rejects.toThrow("You have no job");
  expect((await admin.api.jobs.get.query({ id })).state).toBe("running");
  const plan = { layer: "color", category: "color" } as const;
  await expect(other.api.uploads.check.mutate({ ...plan, name: "STEERED" })).rejects.toThrow("is taken");
  await expect(other.api.uploads.check.mutate({ ...plan, name: "../up" })).rejects.toThrow("A dataset's name");

  await row.getByRole("button", { name: "Cancel" }).press("Enter");
  await expect(row).toContainText("Cancelled");
  expect((await user.api.datasets.list.query({ search: "Steered" })).total).toBe(0);
  await release();
  await page.keyboard.press("Enter");
  await expect(row.getByRole("link", { name: "View Steered" })).toBeVisible();
  await expectNoiseOnDisk(server, "Steered", SIZE);

  const datasetId = (await settled(user, id)).dataset?.id ?? "";
  await expect(other.api.uploads.check.mutate({ ...plan, datasetId })).rejects.toThrow("Only admins and whoever");
  await expect(user.api.uploads.check.mutate({ ...plan, datasetId })).rejects.toThrow('has a layer "color"');
  await settled(user, await uploadAs(user, stack, { datasetId, layer: "cells", category: "segmentation" }));
  const { layers } = await user.api.datasets.get.query({ id: datasetId });
  expect(layers.map(({ name, category }) => `${name} ${category}`)).toEqual(["color color", "cells segmentation"]);

  // A week passes.
  const forgotten = await settled(user, await uploadAs(user, stack, { name: "Forgotten" }));
  await sql(server, 'update "Job" set "discardAt" = now() where "discardAt" is not null');
  await expect.poll(() => user.api.jobs.get.query(forgotten)).toMatchObject({ state: "cancelled", canRetry: false });
  await expect.poll(() => leftovers(server)).toEqual([]);
});

test("a ready-made dataset is taken as it is, unless it points out of its folder", async ({ server, user }) => {
  const files = filesIn(join(scratch, "ready"));
  const wrapped = Object.fromEntries(Object.entries(files).map(([path, bytes]) => [`outer/${path}`, bytes]));
  const zipped = { "ready.zip": Buffer.from(zipSync(wrapped)) };
  expect(await settled(user, await uploadAs(user, zipped, { name: "as it is" }))).toMatchObject({ state: "done" });
  await expectNoiseOnDisk(server, "as it is", SIZE);

  const properties = JSON.parse(files["datasource-properties.json"].toString());
  properties.dataLayers[0].mags[0].path = join(scratch, "ready/em/1");
  const pointer = { "datasource-properties.json": Buffer.from(JSON.stringify(properties)) };
  const job = await settled(user, await uploadAs(user, pointer, { name: "pointer" }));
  expect(job.error).toContain("outside its dataset");
  expect(existsSync(join(server.dataFolder, "datasets/pointer"))).toBe(false);
  await user.api.jobs.discard.mutate(job);
});

test("an upload is its sender's alone, and has a limit", async ({ server, user }) => {
  const request = (grant: string, method: string, path: string, length = 9) =>
    fetch(server.url + path, {
      method,
      headers: { [GRANT_HEADER]: grant, "tus-resumable": "1.0.0", "upload-length": `${length}` },
    });
  const [own, other] = [await user.api.uploads.grant.query(), await (await server.addUser()).api.uploads.grant.query()];
  expect(await (await request(own, "POST", UPLOADS_PATH, 2 ** 41)).text()).toBe("An upload has at most 1 TiB.");
  const path = (await request(own, "POST", UPLOADS_PATH)).headers.get("location") ?? "";
  for (const method of ["HEAD", "DELETE"]) expect((await request(other, method, path)).status).toBe(404);
  expect((await request(own, "DELETE", path)).status).toBe(204);
});

test("an upload and its job outlive a broken connection, a reload and kill -9", async ({
  startServer,
  openPage,
  consoleWatch,
}) => {
  consoleWatch.allow(/Failed to load resource/);
  const server = await startServer();
  const user = await server.addUser();
  const page = await openPage(user);
  page.on("dialog", (dialog) => dialog.accept());
  // With the padding, which comes first, it takes three requests.
  const folder = join(scratch, "sturdy");
  mkdirSync(folder);
  const size: Vec3 = [120, 80, 40];
  const files = { ...(await tiffStack(size)), "padding.bin": Buffer.alloc(33 * 2 ** 20) };
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(folder, name), bytes);

  let brokenFrom = 16;
  const passed: number[] = [];
  await page.route(`**${UPLOADS_PATH}/*`, (route) => {
    const mebibytes = Number(route.request().headers()["upload-offset"]) / 2 ** 20;
    if (mebibytes >= brokenFrom) return route.abort("connectionreset");
    if (mebibytes >= 0) passed.push(mebibytes);
    return route.continue();
  });
  async function start(): Promise<void> {
    await open(page, "/");
    await page.getByRole("button", { name: "Add dataset" }).click();
    await page.locator("input[webkitdirectory]").setInputFiles(folder);
    await page.getByRole("button", { name: "Upload", exact: true }).click();
  }
  const expectBroken = () => expect(page.getByText("The connection is broken")).toBeVisible();

  await start();
  await expectBroken();
  await page.getByRole("button", { name: "Cancel upload" }).click();
  await expect.poll(() => leftovers(server)).toEqual([]);
  await page.getByRole("button", { name: "Upload", exact: true }).click();
  await expectBroken();
  await server.kill();
  brokenFrom = 32;
  await server.start();
  await expect.poll(() => statSync(join(server.dataFolder, "uploads", leftovers(server).sort()[0])).size).toBe(2 ** 25);
  await page.goto("about:blank");
  brokenFrom = Number.POSITIVE_INFINITY;
  await start();
  const release = await holdPyramids(server);
  await page.getByLabel("Voxel size").fill("4 4 40");
  await page.keyboard.press("Enter");
  expect(passed).toEqual([0, 0, 16, 32]);

  // Both shards of mag 1 are written, and recorded so.
  const [{ id }] = (await user.api.jobs.list.query()).items;
  const checkpoint = join(server.dataFolder, "datasets", `.job-${id}`, "checkpoint");
  await expect.poll(() => existsSync(checkpoint) && readFileSync(checkpoint, "utf8").match(/"task"/g)?.length).toBe(2);
  await expect.poll(async () => (await user.api.jobs.get.query({ id })).progress?.share).toBeGreaterThan(0);
  const killedAt = Date.now();
  await release();
  await server.kill();
  await server.start();
  expect(existsSync(join(server.dataFolder, "datasets/sturdy"))).toBe(false);
  await expect(page.getByRole("link", { name: "View sturdy" }).last()).toBeVisible();
  await expectNoiseOnDisk(server, "sturdy", size);
  const writtenAt = (shard: string) => statSync(join(server.dataFolder, "datasets/sturdy/color", shard)).mtimeMs;
  const shards = ["1/c/0/0/0/0", "1/c/0/0/0/1", "2-2-1/c/0/0/0/0"];
  expect(shards.map((shard) => writtenAt(shard) < killedAt)).toEqual([true, true, false]);
});

test("a URL on loopback is refused, and opens in the viewer once the admin allows it", async ({
  user,
  startServer,
  openPage,
}) => {
  const files = filesIn(join(scratch, "ready"));
  let requests = 0;
  const host = createServer((request, response) => {
    requests++;
    const bytes = files[request.url?.replace("/remote.zarr/", "") ?? ""];
    response.writeHead(bytes ? 200 : 404).end(bytes);
  });
  await once(host.listen(0, "127.0.0.1").unref(), "listening");
  const url = `http://127.0.0.1:${(host.address() as AddressInfo).port}/remote.zarr`;

  const refused = await settled(user, (await user.api.uploads.link.mutate({ name: "remote", url })).id);
  expect([refused.error, requests]).toEqual([expect.stringContaining("LAMELLA_ALLOW_PRIVATE_URLS=1"), 0]);

  const server = await startServer({ env: { LAMELLA_ALLOW_PRIVATE_URLS: "1" } });
  const page = await openPage(await server.addUser());
  await open(page, "/");
  await page.getByRole("button", { name: "Add dataset" }).click();
  await page.getByRole("tab", { name: "By URL" }).click();
  await page.getByRole("textbox", { name: "URL" }).fill(url);
  await page.keyboard.press("Enter");
  await expectNoiseInViewer(page);
  expect(readdirSync(join(server.dataFolder, "datasets/remote"))).toEqual(["datasource-properties.json"]);
  host.close();
});
