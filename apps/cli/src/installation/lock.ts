import { createHash } from "node:crypto";
import { once } from "node:events";
import { closeSync, constants, openSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";

/** The parts of a data folder that one process at a time may be in charge of. */
export type Part = "postgres" | "fossil";

export type Release = () => void;

/** BSD's flag to `open` that takes an exclusive lock. Node has no name for it. */
const O_EXLOCK = 0x20;

function lockFile(path: string): Release {
  const descriptor = openSync(path, constants.O_CREAT | constants.O_RDWR | constants.O_NONBLOCK | O_EXLOCK);
  return () => closeSync(descriptor);
}

/** Takes a name that exists only while it is held: an abstract socket on Linux, a named pipe on Windows. */
async function lockName(path: string): Promise<Release> {
  const name = `lamella-${createHash("sha256").update(path).digest("hex")}`;
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(process.platform === "win32" ? `\\\\.\\pipe\\${name}` : `\0${name}`), "listening");
  return () => server.close();
}

/** Undefined if another process holds the lock. The kernel frees it when its holder ends, so none is ever stale. */
export async function tryLock(folder: string, part: Part): Promise<Release | undefined> {
  const path = join(folder, `${part}.lock`);
  try {
    return process.platform === "darwin" ? lockFile(path) : await lockName(path);
  } catch (error) {
    if (["EADDRINUSE", "EAGAIN"].includes((error as NodeJS.ErrnoException).code ?? "")) return undefined;
    throw error;
  }
}
