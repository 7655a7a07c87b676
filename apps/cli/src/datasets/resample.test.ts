import { existsSync } from "node:fs";
import { join } from "node:path";
import { downsampleVoxels } from "@lamella/kernels";
import { expect, onTestFinished, test } from "vitest";
import { filledLayer, magsOf, reopened, valuesIn } from "../../../../packages/dataset/src/testing/layers";
import { startScratchDatabase } from "../../../../scripts/testing/scratch-database";
import { LAMELLA, startNode } from "../flows/testing/project";

const startIn = (dataset, command) => startNode([LAMELLA, ...command.split(" ")], dataset.path);

test("a downsampling on a queue survives the death of its command, and lists no mag before its end", async () => {
  const database = await startScratchDatabase();
  onTestFinished(() => database.remove());
  const { dataset, layer, view } = await filledLayer();
  await filledLayer({ dataset, name: "cells", category: "segmentation" });
  const command = `downsample . --from-mag 1 --interpolation max --queue ${database.url}`;
  const first = startIn(dataset, command);
  await expect.poll(() => existsSync(join(layer.path, "2/.checkpoint")), { timeout: 90_000 }).toBe(true);
  await first.kill();
  expect(magsOf(await reopened(dataset))).toBe("1");
  startIn(dataset, `worker --queue ${database.url} --jobs 1`);
  expect(await startIn(dataset, command).ended).toMatchObject({ code: 0, stdout: "layer: 1, 2, 4\ncells: 1, 2, 4\n" });
  expect(await valuesIn(await reopened(dataset), 2)).toEqual(
    downsampleVoxels(await view.read(), [2, 2, 2], "max").data,
  );
});

test("a layer is upsampled and downsampled again, and bad options end with one line", async () => {
  const { dataset, data } = await filledLayer({ mag: 2 });
  const lamella = (command) => startIn(dataset, command).ended;
  expect(await lamella("upsample .")).toEqual({ code: 0, stdout: "layer: 1, 2\n", stderr: "" });
  for (const [options, message] of [
    ["--from-mag 1", "has the mag 2 already"],
    ["--interpolation cubic", '"cubic" is no interpolation'],
    ["--layer em", 'has no layer "em"'],
  ]) {
    const { code, stdout, stderr } = await lamella(`downsample . ${options}`);
    expect([code, stdout, ...stderr.trimEnd().split("\n")]).toEqual([1, "", expect.stringContaining(message)]);
  }
  expect((await lamella("downsample . --overwrite --jobs 1")).stdout).toBe("layer: 1, 2, 4\n");
  expect(await valuesIn(await reopened(dataset), 2)).toEqual(data);
});
