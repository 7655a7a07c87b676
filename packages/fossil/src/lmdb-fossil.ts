import { mkdirSync } from "node:fs";
import { open, type RootDatabase } from "lmdb";
import type { Batch, Fossil, Versioned, VersionRange } from "./fossil";

const NEWEST = Number.MAX_SAFE_INTEGER;
const MAX_KEY_BYTES = 1000;
/** The NUL and the version. */
const SUFFIX_BYTES = 9;

/** The key, a NUL, and the version counted down from `NEWEST`, so that "newest at or before" is one forward seek. */
function storedKey(key: string, version: number): Buffer {
  const length = Buffer.byteLength(key);
  if (length > MAX_KEY_BYTES || key.includes("\0"))
    throw new Error(`The key "${key.slice(0, 80)}" is too long or holds a NUL`);
  if (!Number.isSafeInteger(version) || version < 0) throw new Error(`${version} is not a version`);
  const stored = Buffer.allocUnsafe(length + SUFFIX_BYTES);
  stored.write(`${key}\0`);
  stored.writeBigUInt64BE(BigInt(NEWEST - version), length + 1);
  return stored;
}

const keyIn = (stored: Buffer): string => stored.toString("utf8", 0, stored.length - SUFFIX_BYTES);
const versionIn = (stored: Buffer): number => NEWEST - Number(stored.readBigUInt64BE(stored.length - 8));

/** Sorts after every version of `key`, and before any other key that does. */
const pastKey = (key: string): Buffer => Buffer.from(`${key}\x01`);

class LmdbFossil implements Fossil {
  readonly #db: RootDatabase<Uint8Array, Buffer>;

  constructor(folder: string) {
    mkdirSync(folder, { recursive: true });
    // Without overlappingSync, a write's promise resolves only once the commit is on disk.
    this.#db = open({
      path: folder,
      noSubdir: false,
      keyEncoding: "binary",
      encoding: "binary",
      overlappingSync: false,
    });
  }

  async get(key: string, version?: number): Promise<Versioned | undefined> {
    return (await this.versions(key, { newest: version, limit: 1 }))[0];
  }

  async versions(key: string, { oldest = 0, newest = NEWEST, limit }: VersionRange = {}): Promise<Versioned[]> {
    if (oldest > newest) return [];
    const end = oldest === 0 ? pastKey(key) : storedKey(key, oldest - 1);
    const rows = this.#db.getRange({ start: storedKey(key, newest), end, limit });
    return Array.from(rows, (row) => ({ key, version: versionIn(row.key), value: row.value }));
  }

  async *scan(prefix: string, version?: number): AsyncIterable<Versioned> {
    const end = Buffer.concat([Buffer.from(prefix), Buffer.of(0xff)]);
    for (let start: Buffer = Buffer.from(prefix || "\0"); ; ) {
      const [next] = this.#db.getKeys({ start, end, limit: 1 });
      if (!next) return;
      const key = keyIn(next);
      const found = await this.get(key, version);
      if (found) yield found;
      start = pastKey(key);
    }
  }

  async write({ puts, deletes = [], conditions = [] }: Batch): Promise<boolean> {
    const rows = puts.map(({ key, version, value }) => [storedKey(key, version), value] as const);
    // Only a child transaction is rolled back by a throw. Those of one turn share one sync to disk.
    return this.#db.childTransaction(() => {
      if (conditions.some(({ key, newest }) => this.#newestVersion(key) !== newest)) return false;
      for (const [key, value] of rows) this.#db.putSync(key, value);
      for (const { key, version } of deletes) this.#db.removeSync(storedKey(key, version));
      return true;
    });
  }

  async backup(folder: string): Promise<void> {
    mkdirSync(folder, { recursive: true });
    await this.#db.backup(folder, false);
  }

  close(): Promise<void> {
    return this.#db.close();
  }

  #newestVersion(key: string): number | null {
    const [stored] = this.#db.getKeys({ start: storedKey(key, NEWEST), end: pastKey(key), limit: 1 });
    return stored ? versionIn(stored) : null;
  }
}

/** The embedded engine. Makes the folder if it is new. */
export const openLmdbFossil = (folder: string): Fossil => new LmdbFossil(folder);
