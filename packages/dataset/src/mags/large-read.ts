import { availableParallelism } from "node:os";
import { isMainThread, MessageChannel, type MessagePort, type Worker } from "node:worker_threads";
import { startThread, workerModule } from "@lamella/flows";
import { type Box, dtypeBytes, product, type Voxels, valuesOf } from "@lamella/geometry";
import { isLocal } from "../folders";
import type { MagArray } from "../mag-array";
import type { AxisPositions } from "../terms";
import { countAsMemory, type SharedRead, takeTiles, tilesOf } from "./shared-read";
import { inWhole } from "./tiles";

/** Less than this is read before another thread has started. */
const BYTES_PER_THREAD = 32 * 2 ** 20;
const MAX_THREADS = 16;
/** Idle helpers stay this long, for the next read. */
const LINGER_MS = 2000;

const helpers = new Set<Worker>();
let activeReads = 0;
let dismissal: NodeJS.Timeout | undefined;

function engage(count: number): Worker[] {
  activeReads++;
  clearTimeout(dismissal);
  while (helpers.size < count) {
    const helper = startThread(workerModule("read-helper", import.meta.url));
    for (const event of ["error", "exit"]) helper.on(event, () => helpers.delete(helper));
    helper.unref();
    helpers.add(helper);
  }
  return [...helpers].slice(0, count);
}

function release(): void {
  if (--activeReads > 0) return;
  dismissal = setTimeout(() => {
    for (const helper of helpers) void helper.terminate();
    helpers.clear();
  }, LINGER_MS).unref();
}

/** This thread reads too, so it never waits for a helper to start, and it makes up for one that fails. */
async function readTogether(array: MagArray, read: SharedRead, helperCount: number): Promise<void> {
  const missing = new Map(tilesOf(read).entries());
  const open = new Set<MessagePort>();
  let wake = (): void => {};
  const onRead = (index: number): void => {
    missing.delete(index);
    wake();
  };
  try {
    for (const helper of engage(helperCount)) {
      const { port1, port2: port } = new MessageChannel();
      open.add(port1);
      port1.on("message", onRead).on("close", () => open.delete(port1) && wake());
      helper.postMessage({ read, port }, [port]);
    }
    await takeTiles(read, array, onRead);
    while (missing.size > 0 && open.size > 0) {
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
    for (const tile of missing.values()) await array.readInto(read.voxels, tile, read.at);
  } finally {
    for (const port of open) port.close();
    release();
  }
}

/** Reads a large box of local files on all cores, into shared memory. Other threads are busy enough, and read alone. */
export async function readVoxels(array: MagArray, box: Box, at?: AxisPositions): Promise<Voxels> {
  const { dtype, channels } = array.type;
  const voxelBytes = channels * dtypeBytes(dtype);
  const bytes = product(box.size) * voxelBytes;
  const worthwhile = Math.min(MAX_THREADS, Math.floor(bytes / BYTES_PER_THREAD));
  const threads = worthwhile > 1 && isMainThread ? Math.min(worthwhile, availableParallelism()) : 1;
  if (threads === 1 || !isLocal((await array.store()).location)) return array.read(box, at);

  const memory = new SharedArrayBuffer(bytes);
  countAsMemory(memory);
  const voxels = { box, dtype, channels, data: valuesOf(dtype, new Uint8Array(memory)) };
  const tileShape = inWhole([1024, 128 / voxelBytes, 32], (await array.layout()).chunkShape);
  const taken = new Int32Array(new SharedArrayBuffer(4));
  await readTogether(array, { address: array.address, at, voxels, tileShape, taken }, threads - 1);
  return voxels;
}
