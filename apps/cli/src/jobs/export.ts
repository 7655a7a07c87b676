import { join } from "node:path";
import { EXPORT_FILE, type JobArguments } from "@lamella/contracts";
import { openSource, writeCutout } from "@lamella/dataset/node";
import type { JobDefinition } from "./definition";
import { openPaintedLayer } from "./painted-layer";

export const exportJob: JobDefinition<JobArguments<"export">> = {
  keepsResult: true,

  async run({ directory, source, box, mag, at }, { dataFolder, scratch, signal, report }) {
    const dataset = await openSource(join(dataFolder, "datasets", directory));
    const isPainted = typeof source !== "string";
    const layers = isPainted ? [await openPaintedLayer(source, dataset)] : dataset.layers;
    function onProgress(share: number): void {
      signal.throwIfAborted();
      report({ stage: "Exporting", share });
    }
    const layer = isPainted ? undefined : source;
    await writeCutout({ ...dataset, layers }, join(scratch, EXPORT_FILE), { layer, box, mag, at, onProgress });
    return undefined;
  },
};
