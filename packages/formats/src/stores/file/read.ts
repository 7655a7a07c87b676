import { type BigIntStats, readSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { setImmediate } from "node:timers/promises";
import { isMainThread } from "node:worker_threads";
import { codeOf, damaged, FormatError } from "../../errors";
import type { StoredFile } from "../store";

export const versionOf = (stats: BigIntStats): string => `${stats.ino}-${stats.mtimeNs}-${stats.size}`;

const cutShort = (path: string, size: number, needed: number): FormatError =>
  damaged(path, `it ends after ${size} bytes, where ${needed} are needed`);

async function readExactly(handle: FileHandle, path: string, bytes: Uint8Array, offset: number): Promise<void> {
  for (let done = 0; done < bytes.length; ) {
    const part = { offset: done, length: Math.min(bytes.length - done, 2 ** 30), position: offset + done };
    // A task's thread has nothing else to do meanwhile, and saves the way through Node's pool of threads.
    const count = isMainThread ? (await handle.read(bytes, part)).bytesRead : readSync(handle.fd, bytes, part);
    if (count === 0) throw cutShort(path, offset + done, offset + bytes.length);
    done += count;
  }
}

/** The file closes once `close` has been called `users` times. */
export async function openFile(path: string, users = 1): Promise<StoredFile | undefined> {
  const handle = await open(path, "r").catch((error: unknown) => {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return undefined;
    throw error;
  });
  if (!handle) return undefined;
  const stats = await handle.stat({ bigint: true }).catch(async (error: unknown) => {
    await handle.close();
    throw error;
  });
  if (stats.isDirectory()) return handle.close().then(() => undefined);
  let remaining = users;
  return {
    size: Number(stats.size),
    version: versionOf(stats),
    async read(offset, length) {
      // Checked before any memory is set aside: the length often comes from the file itself.
      if (offset + length > stats.size) throw cutShort(path, Number(stats.size), offset + length);
      const bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
      await readExactly(handle, path, bytes, offset);
      return bytes;
    },
    readInto: (bytes, offset) => readExactly(handle, path, bytes, offset),
    close: async () => (--remaining === 0 ? handle.close() : undefined),
  };
}

export async function usingFile<T>(path: string, use: (file: StoredFile) => Promise<T>): Promise<T> {
  const file = await openFile(path);
  if (!file) throw new FormatError(`${path} does not exist`);
  return use(file).finally(() => file.close());
}

const waiting = new Map<string, { users: number; file: Promise<StoredFile | undefined> }>();

/**
 * Readers that ask for a file in the same turn of the event loop share one descriptor. All of them have asked before
 * it is opened, so none gets a version older than its request.
 */
export function openShared(path: string): Promise<StoredFile | undefined> {
  const group = waiting.get(path) ?? {
    users: 0,
    file: setImmediate().then(() => {
      const users = waiting.get(path)?.users;
      waiting.delete(path);
      return openFile(path, users);
    }),
  };
  group.users++;
  waiting.set(path, group);
  return group.file;
}
