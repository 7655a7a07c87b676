import { join } from "node:path";
import type { JobArguments } from "@lamella/contracts";
import { Dataset, meshLayer } from "@lamella/dataset/node";
import type { JobDefinition } from "./definition";

export const meshJob: JobDefinition<JobArguments<"mesh">> = {
  async run({ layer, mag }, context) {
    const dataset = await Dataset.open(context.destination);
    const { queue: executor, ...options } = context.flowOptions("Meshing");
    const workFolder = join(context.scratch, "meshes");
    const { segments } = await meshLayer(dataset.getLayer(layer), { ...options, executor, mag, workFolder });
    if (segments === 0) context.notice(`The layer "${layer}" has no segments at this mag`);
    return undefined;
  },
};
