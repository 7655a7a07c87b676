import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../../scripts/testing/scratch-folder";
import { unpack } from "./unpack";

const text = (content) => Buffer.from(content);
const zip = (entries) => Buffer.from(zipSync(entries, { level: 0 }));

function bundle(files) {
  const manifest = Object.entries(files).map(([path, bytes]) => ({ path, size: bytes.length }));
  return Buffer.concat([text(`${JSON.stringify(manifest)}\n`), ...Object.values(files)]);
}

async function unpacked(bytes, root = scratchFolder()) {
  writeFileSync(join(root, "upload"), bytes);
  const folder = join(root, "files");
  await unpack(join(root, "upload"), folder, new AbortController().signal, () => {});
  const paths = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path), "utf8")]));
}

/** A ZIP of one file, whose entry in the central directory is then changed. */
function tampered(change) {
  const bytes = Buffer.from(zipSync({ "a.tif": text("x".repeat(1000)) }));
  change(bytes.subarray(bytes.indexOf("PK\x01\x02")));
  return bundle({ "a.zip": bytes });
}

test("files arrive whole, with Zarr's hidden files and without litter", async () => {
  const files = { "a/.zarray": text("{}"), "a/empty": text(""), "b\\Größe.tif": text("two"), "a/.DS_Store": text("x") };
  const expected = { "a/.zarray": "{}", "a/empty": "", "b/Größe.tif": "two" };
  expect(await unpacked(bundle(files))).toEqual(expected);
  expect(await unpacked(bundle({ "Thumbs.db": text("x"), "all.ZIP": zip(files) }))).toEqual(expected);
});

test("several ZIPs unpack into one folder", async () => {
  const parts = { "1.zip": zip({ "s/1": text("one") }), "2.zip": zip({ "s/2": text("two") }) };
  expect(await unpacked(bundle(parts))).toEqual({ "s/1": "one", "s/2": "two" });
});

test.each([
  ["a path that leads up", bundle({ ok: text("x"), "a/../../out": text("x") }), "does not lead to a file inside"],
  ["the same with backslashes", bundle({ "..\\out": text("x") }), "does not lead to a file inside"],
  ["the same in a ZIP", bundle({ "a.zip": zip({ "../out": text("x") }) }), "invalid relative path: ../out"],
  ["a deep path", bundle({ [`${"a/".repeat(32)}b`]: text("x") }), "32 levels"],
  ["a link", bundle({ "a.zip": zip({ l: [text("b"), { os: 3, attrs: 0o120777 << 16 }] }) }), "l is a symbolic link"],
  [
    "one path twice",
    bundle({ "1.zip": zip({ a: text("1") }), "2.zip": zip({ a: text("2") }) }),
    "two things at the path a",
  ],
  ["a file that is a folder too", bundle({ a: text("1"), "a/b": text("2") }), "two things at the path a/b"],
  [
    "a wrong checksum",
    tampered((entry) => entry.writeUInt32LE(1, 16)),
    "a.tif in a.zip cannot be unpacked: its checksum",
  ],
  ["an understated size", tampered((entry) => entry.writeUInt32LE(5, 24)), "too many bytes"],
  ["a password", tampered((entry) => entry.writeUInt16LE(1, 8)), "a.tif is encrypted"],
  ["a ZIP that is cut short", bundle({ "a.zip": zip({ a: text("1") }).subarray(0, 40) }), "a.zip cannot be unpacked"],
  ["an upload that is cut short", bundle({ a: text("12") }).subarray(0, -1), "incomplete"],
  ["no manifest", text("II*\0"), "does not start with a list"],
  ["only litter", bundle({ ".DS_Store": text("x") }), "holds no files"],
])("%s is refused, and nothing is left", async (_name, bytes, message) => {
  const root = scratchFolder();
  await expect(unpacked(bytes, root)).rejects.toMatchObject({
    name: "FormatError",
    message: expect.stringContaining(message),
  });
  expect(readdirSync(root)).toEqual(["upload"]);
});

test("ZIPs that list more than the limit are refused before anything is inflated", async () => {
  const bytes = Buffer.from(
    zipSync(Object.fromEntries(Array.from({ length: 1100 }, (_, at) => [`f${at}`, text("x")]))),
  );
  for (let at = bytes.indexOf("PK\x01\x02"); at >= 0; at = bytes.indexOf("PK\x01\x02", at + 46)) {
    bytes.writeUInt32LE(2 ** 32 - 2, at + 24);
  }
  const root = scratchFolder();
  await expect(unpacked(bundle({ "a.zip": bytes }), root)).rejects.toThrow(
    "unpacks to 4.3 TiB, and the limit is 4 TiB",
  );
  expect(existsSync(join(root, "files"))).toBe(false);
});
