import { existsSync } from "node:fs";
import { readdir, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { type JobArguments, UPLOAD_LIMITS, UPLOADS_FOLDER, uploadName } from "@lamella/contracts";
import {
  confineDataset,
  convert,
  Dataset,
  discardConversion,
  FormatError,
  openSource,
  type Source,
} from "@lamella/dataset/node";
import { boxInMag } from "@lamella/geometry";
import type { JobContext, JobDefinition, JobPlace } from "./definition";
import { checkVacant, publish } from "./publish";
import { unpack } from "./unpack";

const NOTES = /^(readme|licen[cs]e)|\.(txt|md|pdf)$/i;

const uploadOf = ({ dataFolder, job }: JobPlace): string =>
  join(dataFolder, UPLOADS_FOLDER, uploadName(job.ownerId, job.id));

async function removeUpload(place: JobPlace): Promise<void> {
  for (const ending of [".json", ""]) await rm(uploadOf(place) + ending, { force: true });
}

/** The folder of the upload's files. It has its name only once they are all there. */
async function unpacked(context: JobContext): Promise<string> {
  const [partial, folder] = [join(context.scratch, "partial"), join(context.scratch, "files")];
  if (!existsSync(folder)) {
    if (!existsSync(uploadOf(context))) {
      throw new FormatError(`The upload is gone: one that is not used is deleted after ${UPLOAD_LIMITS.idleDays} days`);
    }
    const started = performance.now();
    await unpack(uploadOf(context), partial, context.signal, (share) => {
      const remainingSec = share > 0 ? ((performance.now() - started) / 1000) * (1 / share - 1) : undefined;
      context.report({ stage: "Unpacking", share, remainingSec });
    });
    await rename(partial, folder);
  }
  await removeUpload(context);
  return folder;
}

/** Steps into folders that hold just one other folder, and at most some notes. */
async function unwrapped(folder: string, context: JobContext): Promise<string> {
  const entries = await readdir(folder, { withFileTypes: true });
  const [inner, ...others] = entries.filter((entry) => entry.isDirectory() || !NOTES.test(entry.name));
  if (!inner?.isDirectory() || others.length > 0) return folder;
  const notes = entries.filter((entry) => entry !== inner).map(({ name }) => name);
  if (notes.length > 0) context.notice(`Left out, as no images: ${notes.join(", ")}`);
  return unwrapped(join(folder, inner.name), context);
}

/** A mag that points out of the upload, or cannot be decoded, is refused now and not when someone views it. */
async function checkReadable({ layers }: Source): Promise<void> {
  if (!layers.some(({ mags }) => mags.length > 0)) throw new FormatError("The dataset has no layer with voxels");
  for (const layer of layers) {
    for (const mag of layer.mags) {
      await layer.read(mag, { topLeft: boxInMag(layer.boundingBox, mag).topLeft, size: [1, 1, 1] });
    }
  }
}

async function isPublished(layer: string, { job, destination }: JobContext): Promise<boolean> {
  if (job.makesDataset) return existsSync(destination);
  return (await Dataset.open(destination)).layers.some(({ name }) => name === layer);
}

export const uploadJob: JobDefinition<JobArguments<"upload">> = {
  async run({ layer, category, voxelSize }, context) {
    const { job, destination, notice } = context;
    if (context.isResumed && (await isPublished(layer, context))) return undefined;
    if (job.makesDataset) checkVacant(context);
    else if (!existsSync(destination)) throw new FormatError(`${destination} is no longer there`);

    const folder = await unwrapped(await unpacked(context), context);
    context.report({ stage: "Checking the files", share: 0 });
    // Metadata in an upload may name any path, so nothing reads it unconfined.
    const source = await openSource(folder, { confined: true, labels: category === "segmentation" });
    const isReadyMade = source.layers.every(({ properties }) => properties !== undefined);
    if (source.layers.length > 1 && !job.makesDataset) {
      throw new FormatError("The upload has several layers, and cannot become one: add it as a new dataset");
    }
    if (isReadyMade) await checkReadable(source);
    if (job.makesDataset && !source.voxelSize && !voxelSize) return "voxelSize";

    if (isReadyMade && job.makesDataset) {
      for (const text of source.notices) notice(text);
      notice(
        `The upload is a dataset already, so it keeps its own layers: ${source.layers.map(({ name }) => name).join(", ")}`,
      );
      await confineDataset(folder, voxelSize);
      await publish(folder, context);
    } else {
      await convert(
        {
          source: folder,
          confined: true,
          destination,
          layer,
          category,
          voxelSize: voxelSize?.factor,
          unit: voxelSize?.unit,
        },
        { ...context.flowOptions("Converting"), onNotice: notice },
      );
    }
    return undefined;
  },

  async discard({ layer }, place, isAlone) {
    await removeUpload(place);
    if (isAlone) await discardConversion({ source: place.scratch, destination: place.destination, layer });
  },
};
