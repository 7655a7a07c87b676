import { existsSync } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { join } from "node:path";
import type { JobArguments } from "@lamella/contracts";
import { convert, Dataset, discardConversion, FormatError, openSource, positionsOn } from "@lamella/dataset/node";
import { type Box, boxInMag, isEmptyBox, product, type VoxelArray } from "@lamella/geometry";
import type { JobContext, JobDefinition } from "./definition";
import { openPaintedLayer } from "./painted-layer";

/** Writes the finest mag into a dataset of its own, which has its name only once it is whole. */
async function stage(folder: string, { source, layer }: JobArguments<"bake">, context: JobContext): Promise<void> {
  const dataset = await openSource(context.destination);
  const painted = await openPaintedLayer(source, dataset);
  const { boundingBox, additionalAxes, dtype, mags } = painted;
  if (isEmptyBox(boundingBox)) throw new FormatError(`Nothing is painted in the layer "${painted.name}"`);
  const partial = `${folder}-partial`;
  await rm(partial, { recursive: true, force: true });
  const { voxelSize, unit } = await Dataset.open(context.destination);
  const staged = await (await Dataset.create(partial, { voxelSize, unit })).addLayer(layer, {
    category: "segmentation",
    dtypePerChannel: dtype,
    boundingBox,
    additionalAxes,
  });
  await staged.stored.file.updateLayer(layer, (own) => {
    own.coordinateTransformations = painted.properties?.coordinateTransformations;
  });
  const [view, box, places] = [
    await staged.addMag(mags[0]),
    boxInMag(boundingBox, mags[0]),
    [...positionsOn(additionalAxes)],
  ];
  let done = 0;
  for (const at of places) {
    const read = async (tile: Box): Promise<VoxelArray> => {
      context.signal.throwIfAborted();
      context.report({ stage: "Baking", share: done / places.length / product(box.size) });
      done += product(tile.size);
      return (await painted.read(mags[0], tile, at)).data;
    };
    await view.writeTiles(box, read, { at, tileShape: [256, 256, 64] });
  }
  await rename(partial, folder);
}

export const bakeJob: JobDefinition<JobArguments<"bake">> = {
  async run(args, context) {
    const [{ layer }, { destination }, source] = [args, context, join(context.scratch, "baked")];
    if (context.isResumed && (await Dataset.open(destination)).hasLayer(layer)) return undefined;
    if (!existsSync(source)) await stage(source, args, context);
    await convert(
      { source, destination, layer, category: "segmentation" },
      context.flowOptions("Building the pyramid"),
    );
    return undefined;
  },

  async discard({ layer }, { scratch, destination }, isAlone) {
    if (isAlone) await discardConversion({ source: scratch, destination, layer });
  },
};
