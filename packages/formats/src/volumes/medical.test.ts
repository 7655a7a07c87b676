import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../../scripts/testing/scratch-folder";
import { openVolume } from ".";

async function readBack(name, bytes) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, bytes);
  const volume = await openVolume(path);
  return { ...volume, values: [...(await volume.read(volume.box)).data] };
}

/** 2 × 1 × 2 voxels of two frames, holding 1 to 8 as big-endian int16. */
function mgh(change = (_) => {}) {
  const bytes = Buffer.alloc(284 + 16);
  for (const [index, value] of [1, 2, 1, 2, 2, 4].entries()) bytes.writeInt32BE(value, 4 * index);
  for (let index = 0; index < 8; index++) bytes.writeInt16BE(index + 1, 284 + 2 * index);
  change(bytes);
  return bytes;
}

test("frames become channels, and gzip is known by content and not by name", async () => {
  for (const [name, bytes] of [
    ["a.mgh", mgh()],
    ["a.MGZ", gzipSync(mgh())],
    ["unpacked.mgz", mgh()],
  ]) {
    expect(await readBack(name, bytes)).toMatchObject({ channels: 2, values: [1, 5, 2, 6, 3, 7, 4, 8] });
  }
});

const withBadChecksum = gzipSync(mgh());
withBadChecksum[withBadChecksum.length - 6] ^= 1;

test.each([
  ["a.mgh", mgh().subarray(0, 290), /a\.mgh is damaged: it ends after 290 bytes/],
  ["a.mgz", gzipSync(mgh().subarray(0, 290)), /a\.mgz cannot be read: it unpacks to 290 bytes/],
  ["a.mgz", withBadChecksum, /a\.mgz cannot be read: incorrect data check/],
  ["a.mgh", mgh((bytes) => bytes.writeInt32BE(-4, 8)), /impossible size 2 × -4 × 2 × 2/],
  ["a.mgh", mgh((bytes) => bytes.writeInt32BE(7, 20)), /data type, number 7/],
  ["a.nii", mgh(), /a\.nii cannot be read: it is not a NIfTI file/],
  ["a.dcm", Buffer.from("no image"), /a\.dcm cannot be read: it holds no image/],
  ["a.jpg", mgh(), /a\.jpg cannot be read/],
])("bad file %# (%s) is an error that names it, never zeros", async (name, bytes, message) => {
  await expect(readBack(name, bytes)).rejects.toThrow(message);
});

/** One pixel, in implicit little-endian DICOM. */
function dicom({ value, number, z, series = "1.2" }) {
  const text = (content) => Buffer.from(content.length % 2 ? `${content} ` : content);
  const short = (content) => Buffer.from(Uint16Array.of(content).buffer);
  const element = (group, id, content) =>
    Buffer.concat([short(group), short(id), short(content.length), short(0), content]);
  return Buffer.concat([
    Buffer.alloc(128),
    Buffer.from("DICM\x02\x00\x10\x00UI\x12\x001.2.840.10008.1.2\x00", "latin1"),
    element(0x20, 0x0e, text(series)),
    element(0x20, 0x13, text(`${number}`)),
    element(0x20, 0x32, text(`0\\0\\${z}`)),
    element(0x20, 0x37, text("1\\0\\0\\0\\1\\0")),
    element(0x28, 0x10, short(1)),
    element(0x28, 0x11, short(1)),
    element(0x28, 0x30, text("0.5\\0.25")),
    element(0x28, 0x100, short(16)),
    element(0x28, 0x101, short(12)),
    element(0x28, 0x103, short(1)),
    element(0x7fe0, 0x10, short(value)),
  ]);
}

function series(slices) {
  const folder = join(scratchFolder(), "series");
  mkdirSync(folder);
  for (const [index, slice] of slices.entries()) writeFileSync(join(folder, `1.3.12.${index}`), dicom(slice));
  return openVolume(folder);
}

test("DICOM slices without an extension go by their place, and keep their sign in 12 bits", async () => {
  const volume = await series([
    { value: 30, number: 2, z: 4 },
    { value: 0x0fff, number: 1, z: 0 },
    { value: 20, number: 3, z: 2 },
  ]);
  expect([...(await volume.read(volume.box)).data]).toEqual([-1, 20, 30]);
  expect([volume.voxelSize, volume.notices]).toEqual([{ factor: [0.25, 0.5, 2], unit: "millimeter" }, []]);
});

test("a missing DICOM slice gets a notice, and two series in a folder are refused", async () => {
  const slices = [0, 1, 2, 4].map((z) => ({ value: z, number: z, z }));
  expect((await series(slices)).notices).toEqual([expect.stringContaining("not evenly spaced")]);
  await expect(series([...slices, { ...slices[0], series: "1.3" }])).rejects.toThrow("different series");
});
