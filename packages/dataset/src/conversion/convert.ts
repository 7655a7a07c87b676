import { existsSync } from "node:fs";
import { type ExecuteOptions, execute, type Progress, TaskFailure } from "@lamella/flows";
import { FormatError } from "@lamella/formats/node";
import { Dataset } from "../dataset";
import { plannedConversionFlow } from "./flow";
import { type Conversion, planConversion } from "./plan";
import { discardStaging, Staging } from "./staging";

export interface ConvertOptions extends ExecuteOptions {
  /** Hears, before the work starts, what the user should know, such as files that are left out. */
  readonly onNotice?: (notice: string) => void;
}

/** Deletes what an interrupted or cancelled conversion has kept for resuming. */
export const discardConversion = ({ destination, category = "color", layer = category }: Conversion): Promise<void> =>
  discardStaging(destination, layer);

/**
 * Makes a dataset of images, or adds them to one as a layer. An interrupted conversion goes on where it stopped when
 * it is run again. Bad input is a `FormatError`, and leaves nothing behind.
 */
export async function convert(conversion: Conversion, options: ConvertOptions = {}): Promise<Dataset> {
  const plan = await planConversion(conversion);
  for (const notice of plan.notices) options.onNotice?.(notice);
  const staging = new Staging(plan);
  // A run that fails before it gets going, say on a wrong queue URL, has nothing worth keeping.
  let worthKeeping = existsSync(staging.path);
  const onProgress = (progress: Progress): void => {
    worthKeeping = true;
    options.onProgress?.(progress);
  };
  await staging.prepare();
  try {
    const checkpoint = options.checkpoint ?? staging.checkpointPath;
    await execute(plannedConversionFlow(plan), { doDryrunEstimation: true, ...options, checkpoint, onProgress });
  } catch (error) {
    // An error from another thread keeps its name, but not its class.
    const isBadInput = error instanceof TaskFailure && error.cause.name === "FormatError";
    if (isBadInput || !(worthKeeping || options.signal?.aborted)) await discardConversion(conversion);
    throw isBadInput ? new FormatError(error.cause.message, { cause: error }) : error;
  }
  return Dataset.open(plan.destination);
}
