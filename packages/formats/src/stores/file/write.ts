import { randomBytes } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { type FileHandle, mkdir, open, readdir, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { codeOf } from "../../errors";
import type { Content, StoredFile } from "../store";
import { updateInTurn } from "../turns";
import { openFile, versionOf } from "./read";

const UNFINISHED = ".unfinished";
const WRITE_BYTES = 2 ** 20;
/** A lock is held for three system calls, so one this old belongs to a dead process. */
const STALE_LOCK_MS = 10_000;

const hiddenSibling = (path: string, label: string): string =>
  join(dirname(path), `.${basename(path)}.${label}${UNFINISHED}`);

/** In seconds. The system's own time stamps move in steps of milliseconds, too coarse to tell two versions apart. */
const preciseNow = (): number => (performance.timeOrigin + performance.now()) / 1000;

/** Returns whether there was anything to write. */
async function writeContent(path: string, content: Content): Promise<boolean> {
  let handle: FileHandle | undefined;
  let parts: Uint8Array[] = [];
  let length = 0;
  const flush = async (): Promise<void> => {
    if (length === 0) return;
    if (!handle) await mkdir(dirname(path), { recursive: true });
    handle ??= await open(path, "wx");
    const { bytesWritten } = length < 2 ** 30 ? await handle.writev(parts) : { bytesWritten: 0 };
    // Writing the rest brings out why it stopped, such as a full disk.
    if (bytesWritten < length) await handle.writeFile(Buffer.concat(parts, length).subarray(bytesWritten));
    [parts, length] = [[], 0];
  };
  try {
    for await (const part of content) {
      parts.push(part);
      length += part.length;
      if (length >= WRITE_BYTES) await flush();
    }
    await flush();
    const now = preciseNow();
    await handle?.utimes(now, now);
    await handle?.datasync();
    return handle !== undefined;
  } finally {
    await handle?.close();
  }
}

/** False if another process has it. */
function takeLock(lock: string): boolean {
  try {
    mkdirSync(lock);
    return true;
  } catch (error) {
    if (codeOf(error) !== "EEXIST") throw error;
    const held = statSync(lock, { throwIfNoEntry: false });
    if (held && Date.now() - held.mtimeMs > STALE_LOCK_MS) rmSync(lock, { recursive: true, force: true });
    return false;
  }
}

/** Runs `action`, which is synchronous so that the lock is brief, while no other process does so for `path`. */
async function locked<T>(path: string, action: () => T): Promise<T> {
  const lock = hiddenSibling(path, "lock");
  while (!takeLock(lock)) await setTimeout(2);
  try {
    return action();
  } finally {
    rmSync(lock, { recursive: true, force: true });
  }
}

/** Replaces a small file that exists, as safely as `updateFile`. `alongside` runs just before, and may still refuse. */
export function updateFileSync(
  path: string,
  change: (current: Uint8Array) => Uint8Array,
  alongside?: () => void,
): void {
  const [lock, draft] = [hiddenSibling(path, "lock"), hiddenSibling(path, randomBytes(6).toString("hex"))];
  while (!takeLock(lock)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
  try {
    writeFileSync(draft, change(readFileSync(path)), { flush: true });
    const now = preciseNow();
    utimesSync(draft, now, now);
    alongside?.();
    renameSync(draft, path);
  } finally {
    for (const leftover of [draft, lock]) rmSync(leftover, { recursive: true, force: true });
  }
}

/** False if another process changed the file first. */
async function tryUpdate(path: string, change: (current: StoredFile | undefined) => Content): Promise<boolean> {
  const current = await openFile(path);
  const draft = hiddenSibling(path, randomBytes(6).toString("hex"));
  try {
    const hasContent = await writeContent(draft, change(current));
    if (!hasContent && !current) return true;
    return await locked(path, () => {
      const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
      if ((stats && versionOf(stats)) !== current?.version) return false;
      if (hasContent) renameSync(draft, path);
      else rmSync(path);
      return true;
    });
  } finally {
    await current?.close();
    await rm(draft, { force: true });
  }
}

export const updateFile = (path: string, change: (current: StoredFile | undefined) => Content): Promise<void> =>
  updateInTurn(path, () => tryUpdate(path, change));

/** Deletes the drafts that killed writers left under `folder`. Call it only when nothing writes there. */
export async function removeUnfinishedFiles(folder: string): Promise<void> {
  for (const name of await readdir(folder, { recursive: true })) {
    if (name.endsWith(UNFINISHED)) await rm(join(folder, name), { recursive: true, force: true });
  }
}
