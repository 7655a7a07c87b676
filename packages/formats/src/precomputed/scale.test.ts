import { readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { allocateVoxels } from "@lamella/geometry";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../../scripts/testing/scratch-folder";
import { openPrecomputedScale, openStore, updatePrecomputedInfo } from "../node";

const box = { topLeft: [-3, 10, 5], size: [13, 9, 4] };

async function volume(data_type, encoding, num_channels = 1) {
  const folder = scratchFolder();
  const scale = { key: "s", size: box.size, voxel_offset: box.topLeft, resolution: [4, 4, 40], encoding };
  const scales = [{ ...scale, chunk_sizes: [[10, 16, 4]], compressed_segmentation_block_size: [4, 4, 3] }];
  await updatePrecomputedInfo(openStore(folder), () => ({ type: "image", data_type, num_channels, scales }));
  const voxels = allocateVoxels(box, data_type, num_channels);
  for (let i = 0; i < voxels.data.length; i++) {
    voxels.data[i] = data_type === "uint64" ? 2n ** 63n + BigInt(i % 37) * 2n ** 30n : 1 + ((i * i) % 251);
  }
  return { chunks: join(folder, "s"), scale: await openPrecomputedScale(openStore(folder), "s"), voxels };
}

test.each([
  ["uint8", "raw", 3],
  ["uint32", "compressed_segmentation", 2],
  ["uint64", "compressed_segmentation", 1],
])("%s as %s is stored under absolute names, and zeros are not stored", async (dtype, encoding, channels) => {
  const { chunks, scale, voxels } = await volume(dtype, encoding, channels);
  await scale.write(voxels);
  expect(readdirSync(chunks)).toEqual(["-3-7_10-19_5-9", "7-10_10-19_5-9"]);
  expect((await scale.read(box)).data).toEqual(voxels.data);

  await scale.write(allocateVoxels({ topLeft: [7, 0, 0], size: [50, 50, 50] }, dtype, channels));
  expect(readdirSync(chunks)).toEqual(["-3-7_10-19_5-9"]);
  truncateSync(join(chunks, "-3-7_10-19_5-9"), 200);
  await expect(scale.read(box)).rejects.toThrow("-3-7_10-19_5-9 is damaged");
});

test("a chunk that is stored as .gz is read, and changed in place", async () => {
  const { chunks, scale, voxels } = await volume("uint8", "raw");
  await scale.write(voxels);
  const plain = join(chunks, "-3-7_10-19_5-9");
  writeFileSync(`${plain}.gz`, gzipSync(readFileSync(plain)));
  rmSync(plain);
  await scale.write(allocateVoxels({ topLeft: box.topLeft, size: [1, 1, 1] }, "uint8"));
  expect((await scale.read(box)).data).toEqual(voxels.data.with(0, 0));
  expect([...gunzipSync(readFileSync(`${plain}.gz`)).subarray(0, 3)]).toEqual([0, 2, 5]);
});

test("JPEG chunks refuse a write", async () => {
  const { scale, voxels } = await volume("uint8", "jpeg");
  await expect(scale.write(voxels)).rejects.toThrow(/read-only.*jpeg/);
});
