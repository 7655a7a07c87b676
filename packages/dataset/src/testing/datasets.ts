import { createCipheriv } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Box } from "@lamella/geometry";
import { scratchFolder } from "../../../../scripts/testing/scratch-folder";
import { Dataset } from "../dataset";

/** A folder with these files, until the test ends. Anything but bytes is written as JSON. */
export function folderWith(files: Record<string, object> = {}): string {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content instanceof Uint8Array ? content : JSON.stringify(content));
  }
  return folder;
}

/** The same bytes every time, which do not compress. */
export const noise = (length: number): Uint8Array =>
  new Uint8Array(createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16)).update(Buffer.alloc(length)));

export const NOISE_BOX: Box = { topLeft: [3, 0, 0], size: [120, 100, 40] };

/** A dataset with one layer of noise, named "em". Returns what `readFirstLayer` should. */
export async function writeNoise(path: string, dataFormat = "zarr3"): Promise<string> {
  const dataset = await Dataset.create(path, { voxelSize: [4, 4, 40] });
  const options = { category: "color", dtypePerChannel: "uint8", boundingBox: NOISE_BOX, dataFormat } as const;
  const voxels = noise(120 * 100 * 40);
  const layer = await dataset.addLayer("em", options);
  await (await layer.addMag(1, { chunksPerShard: [4, 4, 4] })).write(voxels);
  return Buffer.from(voxels).toString("base64");
}

/** As text, which compares quickly. */
export async function readFirstLayer(dataset: Dataset | Promise<Dataset>): Promise<string> {
  const { data } = await (await dataset).layers[0].getFinestMag().read();
  return Buffer.from(data.buffer).toString("base64");
}
