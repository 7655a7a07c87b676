import { stat } from "node:fs/promises";
import { join } from "node:path";
import { FOREIGN_METADATA_FILES, PROPERTIES_FILE } from "@lamella/formats/node";

const SECOND_LOOK_MS = 10_000;

async function stampOf(path: string): Promise<string | undefined> {
  const stats = await stat(path).catch(() => undefined);
  return stats && `${stats.ino} ${stats.size} ${stats.ctimeMs}`;
}

/**
 * Changes when a local dataset of any format is worth opening again. Undefined if there is no such folder.
 */
export async function datasetStamp(folder: string): Promise<string | undefined> {
  const own = await stampOf(join(folder, PROPERTIES_FILE));
  if (own) return own;
  const stats = await stat(folder).catch(() => undefined);
  if (!stats) return undefined;
  const files = await Promise.all(FOREIGN_METADATA_FILES.map((name) => stampOf(join(folder, name))));
  // Files further down count too, and may still be arriving, so the stamp changes each time that its age doubles.
  const age = Math.floor(Math.log2(1 + Math.abs(Date.now() - stats.ctimeMs) / SECOND_LOOK_MS));
  return `${stats.ctimeMs} ${age} ${files}`;
}
