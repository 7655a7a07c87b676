import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import type { FolderReport, Inventory } from "@lamella/contracts";
import { datasetStamp } from "@lamella/dataset/node";
import { describeFolder } from "./describe";

/** Hidden folders are work in progress, and the others are left by archivers, file systems and storage appliances. */
const IGNORED = /^(\.|__MACOSX$|lost\+found$|@eaDir$|\$RECYCLE\.BIN$|System Volume Information$)/;

/** Changes when the folder's entries or its metadata do. Undefined for what is no folder. */
async function stampOf(folder: string): Promise<string | undefined> {
  const own = await stat(folder).catch(() => undefined);
  return own?.isDirectory() ? `${own.ctimeMs} ${await datasetStamp(folder)}` : undefined;
}

/** Notices changes in `datasets/` by looking, because network file systems send no events. */
export class FolderWatch {
  private reported: ReadonlyMap<string, string> | undefined;

  constructor(private readonly root: string) {}

  /** Calls `report` if anything has changed since its last call that succeeded. */
  async look(report: (inventory: Inventory) => Promise<void>): Promise<void> {
    const stamps = new Map<string, string>();
    const changed: FolderReport[] = [];
    for (const directory of (await readdir(this.root)).filter((name) => !IGNORED.test(name))) {
      const stamp = await stampOf(join(this.root, directory));
      if (stamp === undefined) continue;
      stamps.set(directory, stamp);
      if (this.reported?.get(directory) !== stamp) changed.push(await describeFolder(this.root, directory));
    }
    if (changed.length === 0 && stamps.size === this.reported?.size) return;
    await report({ directories: [...stamps.keys()], changed });
    this.reported = stamps;
  }
}
