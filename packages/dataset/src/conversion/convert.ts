import { type ExecuteOptions, execute, TaskFailure } from "@lamella/flows";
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
  await staging.prepare();
  try {
    const checkpoint = options.checkpoint ?? staging.checkpointPath;
    await execute(plannedConversionFlow(plan), { doDryrunEstimation: true, ...options, checkpoint });
  } catch (error) {
    // An error from another thread keeps its name, but not its class.
    if (!(error instanceof TaskFailure && error.cause.name === "FormatError")) throw error;
    await discardConversion(conversion);
    throw new FormatError(error.cause.message, { cause: error });
  }
  return Dataset.open(plan.destination);
}
