import { execute, ThreadQueue } from "@lamella/flows";
import { DATASET_OPERATIONS } from "../operations";
import { writeDemoDataset } from "./write";

/**
 * Makes `folder` a synthetic dataset that looks like electron microscopy of neural tissue, with its segmentation. The
 * result is always the same. The work runs on a thread of its own, and the folder appears whole or not at all.
 */
export async function generateDemoDataset(folder: string, { signal }: { signal?: AbortSignal } = {}): Promise<void> {
  await execute(writeDemoDataset.makeTask(folder), {
    queue: new ThreadQueue({ operations: DATASET_OPERATIONS }),
    signal,
  });
}
