import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { basename, join } from "node:path";
import type { JobArguments } from "@lamella/contracts";
import { linkRemoteDataset } from "@lamella/dataset/node";
import type { JobDefinition } from "./definition";
import { publish } from "./publish";

export const linkJob: JobDefinition<JobArguments<"link">> = {
  async run({ url, voxelSize }, context) {
    if (context.isResumed && existsSync(context.destination)) return undefined;
    context.report({ stage: "Reading its metadata", share: 0 });
    const draft = join(context.scratch, basename(context.destination));
    await rm(draft, { recursive: true, force: true });
    const options = { voxelSize: voxelSize?.factor, unit: voxelSize?.unit, onNotice: context.notice };
    const dataset = await linkRemoteDataset(url, draft, options);
    // This is the size of data that states none.
    const isUnknown = dataset.unit === "nanometer" && dataset.voxelSize.every((length) => length === 1);
    if (isUnknown && !voxelSize) return "voxelSize";
    await publish(draft, context);
    return undefined;
  },
};
