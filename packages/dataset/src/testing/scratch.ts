import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { allocateValues, bytesOf } from "@lamella/geometry";
import { onTestFinished } from "vitest";

/** An empty folder that is deleted after the test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "lamella-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Seeded values; floats are finite. */
export function randomValues(dtype, length, seed = 1) {
  const values = allocateValues(dtype, length);
  const bytes = bytesOf(values);
  let state = seed | 1;
  for (let i = 0; i < bytes.length; i++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    bytes[i] = dtype.startsWith("float") ? (state >>> 24) & 0xbf : state >>> 24;
  }
  return values;
}
