import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { type ExecuteOptions, execute, type Progress, TaskFailure } from "@lamella/flows";
import { FormatError } from "@lamella/formats/node";
import { Dataset } from "../dataset";
import { findDataset } from "../foreign/open";
import { layerByLayer } from "./choice";
import { plannedConversionFlow } from "./flow";
import { type Conversion, type ConversionPlan, planConversion } from "./plan";
import { discardStaging, stagingFor } from "./staging";

export interface ConvertOptions extends ExecuteOptions {
  /** Hears, before the work starts, what the user should know, such as files that are left out. */
  readonly onNotice?: (notice: string) => void;
}

/** Deletes what an interrupted or cancelled conversion has kept for resuming. */
export async function discardConversion(conversion: Conversion): Promise<void> {
  const { source, destination, layer, category = "color" } = conversion;
  const found = layer ? undefined : await findDataset(source, conversion).catch(() => undefined);
  const names = [layer ?? category, ...(found?.properties.dataLayers.map(({ name }) => name) ?? [])];
  for (const name of names) await discardStaging(destination, name);
}

async function convertLayer(plan: ConversionPlan, options: ConvertOptions): Promise<void> {
  for (const notice of plan.notices) options.onNotice?.(notice);
  const staging = stagingFor(plan);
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
    if (isBadInput || !(worthKeeping || options.signal?.aborted))
      await discardStaging(plan.destination, plan.layer.name);
    throw isBadInput ? new FormatError(error.cause.message, { cause: error }) : error;
  }
  await rm(staging.checkpointPath, { force: true });
}

/**
 * Makes a dataset of a source, or adds the source to one. An interrupted conversion goes on where it stopped when it
 * is run again. Bad input is a `FormatError`, and leaves nothing of its layer behind on a local disk.
 */
export async function convert(conversion: Conversion, options: ConvertOptions = {}): Promise<Dataset> {
  for (const part of await layerByLayer(conversion, options.onNotice)) {
    await convertLayer(await planConversion(part), options);
  }
  return Dataset.open(conversion.destination);
}
