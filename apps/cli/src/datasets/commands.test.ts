import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { writeStack } from "../../../../packages/dataset/src/testing/stack";
import { startScratchDatabase } from "../../../../scripts/testing/scratch-database";
import { scratchFolder } from "../../../../scripts/testing/scratch-folder";
import { LAMELLA, startNode } from "../flows/testing/project";

async function setUp(size) {
  const folder = scratchFolder();
  const start = (command) => startNode([LAMELLA, ...command.split(" ")], folder);
  const voxels = await writeStack(join(folder, "stack"), size);
  const expectVoxelsIn = async (dataset) => {
    await start(`cutout ${dataset} -o all.raw`).ended;
    expect(readFileSync(join(folder, "all.raw")).equals(voxels)).toBe(true);
  };
  return { folder, voxels, start, expectVoxelsIn, lamella: (command) => start(command).ended };
}

test("a stack is converted, described and cut out again", async () => {
  const { folder, voxels, lamella, expectVoxelsIn } = await setUp([40, 30, 12]);
  expect(await lamella("convert stack cortex --voxel-size 0.5,0.5,1 --unit um --layer em")).toMatchObject({
    code: 0,
    stderr: "",
  });
  const boundingBox = { topLeft: [0, 0, 0], size: [40, 30, 12] };
  const mags = [
    [1, 1, 1],
    [2, 2, 1],
    [4, 4, 2],
  ];
  expect(JSON.parse((await lamella("info cortex --json")).stdout)).toMatchObject({
    voxelSize: [0.5, 0.5, 1],
    unit: "micrometer",
    layers: [{ name: "em", category: "color", dtype: "uint8", channels: 1, boundingBox, mags }],
  });
  await expectVoxelsIn("cortex");
  await lamella("cutout cortex -o row.raw --box 38,2,1,3,1,1");
  expect([...readFileSync(join(folder, "row.raw"))]).toEqual([...voxels.subarray(1318, 1320), 0]);
});

test("a conversion on a queue survives the death of its command", async () => {
  const database = await startScratchDatabase();
  onTestFinished(() => database.remove());
  const { folder, start, lamella, expectVoxelsIn } = await setUp([40, 30, 40]);
  const command = `convert stack cortex --voxel-size 1,1,1 --queue ${database.url}`;
  const first = start(command);
  const hasCheckpoint = () => readdirSync(folder).some((name) => existsSync(join(folder, name, ".checkpoint")));
  await expect.poll(hasCheckpoint, { timeout: 90_000 }).toBe(true);
  await first.kill();
  expect(existsSync(join(folder, "cortex"))).toBe(false);
  start(`worker --queue ${database.url} --jobs 1`);
  expect(await lamella(command)).toMatchObject({ code: 0 });
  expect(readdirSync(folder).sort()).toEqual(["cortex", "stack"]);
  await expectVoxelsIn("cortex");
});

test("bad input ends a command with one line, and leaves no file", async () => {
  const { folder, lamella } = await setUp([40, 30, 2]);
  const slice = join(folder, "stack/slice 2.tif");
  writeFileSync(slice, readFileSync(slice).fill(0xff, 100, 200));
  for (const [command, message] of [
    ["convert stack cortex --voxel-size 1,1,1", "slice 2.tif cannot be read: its LZW data is corrupt"],
    ["convert stack cortex --voxel-size 4,0,4", "Give three numbers above 0"],
    ["convert stack cortex --layer ../up", '"../up" cannot name a layer'],
    ["convert stack stack", "holds other files and is not a dataset"],
    ["info absent", "absent does not exist"],
    ["cutout stack -o out.raw", "slice 2.tif cannot be read"],
    ["cutout stack -o out.jpg", "end it with .raw"],
    ["cutout stack -o out.raw --mag 2", "has no mag 2. Its mags: 1"],
  ]) {
    const { code, stdout, stderr } = await lamella(command);
    expect([code, stdout, ...stderr.trimEnd().split("\n")]).toEqual([1, "", expect.stringContaining(message)]);
  }
  expect(readdirSync(folder)).toEqual(["stack"]);
});
