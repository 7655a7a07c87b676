import { readdir, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { UPLOAD_LIMITS } from "@lamella/contracts";

/** Deletes the uploads that have gained no byte for too long. tus's own expiry would also take slow ones. */
export async function removeAbandoned(folder: string): Promise<void> {
  const oldest = Date.now() - UPLOAD_LIMITS.idleDays * 24 * 60 * 60_000;
  const names = await readdir(folder).catch(() => []);
  for (const name of new Set(names.map((each) => each.replace(/\.json$/, "")))) {
    const files = [join(folder, name), join(folder, `${name}.json`)];
    const stats = await Promise.all(files.map((file) => stat(file).catch(() => undefined)));
    if (stats.some((each) => each && each.mtimeMs > oldest)) continue;
    for (const file of files) await rm(file, { force: true });
  }
}
