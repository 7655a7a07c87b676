import { execute, TaskFailure, ThreadQueue, type Work } from "@lamella/flows";
import { FormatError, voxelTypeOf } from "@lamella/formats/node";
import { boxInMag, dtypeBytes, type Mag, product } from "@lamella/geometry";
import { DATASET_OPERATIONS } from "../operations";
import type { StoredLayer } from "../stored-layer";
import type { RunOptions } from "../terms";

/** Less than this is done before threads have started. */
const INLINE_BYTES = 32 * 2 ** 20;

export function voxelBytesOf(layer: StoredLayer): number {
  const { dtype, channels } = voxelTypeOf(layer.properties);
  return dtypeBytes(dtype) * channels;
}

export const bytesIn = (layer: StoredLayer, mag: Mag): number =>
  (layer.properties.additionalAxes ?? []).reduce(
    (bytes, { bounds }) => bytes * (bounds[1] - bounds[0]),
    product(boxInMag(layer.box, mag).size) * voxelBytesOf(layer),
  );

/** Runs tasks that go over about `bytes` of voxels. */
export async function runTasks(work: Work, bytes: number, options: RunOptions): Promise<void> {
  const { executor, jobs, showProgress, onProgress } = options;
  const useThreads = jobs !== undefined || bytes > INLINE_BYTES;
  const queue =
    executor ?? (useThreads ? new ThreadQueue({ operations: DATASET_OPERATIONS, threads: jobs }) : undefined);
  try {
    await execute(work, { doDryrunEstimation: Boolean(showProgress || onProgress), ...options, queue });
  } catch (error) {
    // An error from another thread keeps its name, but not its class.
    const isBadInput = error instanceof TaskFailure && error.cause.name === "FormatError";
    throw isBadInput ? new FormatError(error.cause.message, { cause: error }) : error;
  }
}
