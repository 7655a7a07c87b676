import { posix } from "node:path";
import { Dataset } from "../dataset";
import type { Layer } from "../layer";
import type { ConversionPlan } from "./plan";

export const createDataset = (path: string, { destination, voxelSize }: ConversionPlan): Promise<Dataset> =>
  Dataset.create(path, {
    name: posix.basename(destination.replaceAll("\\", "/")),
    voxelSize: voxelSize.factor,
    unit: voxelSize.unit,
  });

/** With no mags yet. */
export async function addPlannedLayer(dataset: Dataset, { layer, inherited }: ConversionPlan): Promise<Layer> {
  const { name, category, boundingBox, additionalAxes, dtype, channels, format } = layer;
  const options = { category, boundingBox, additionalAxes, dtypePerChannel: dtype, numChannels: channels };
  const added = await dataset.addLayer(name, { ...options, dataFormat: format });
  await added.stored.file.updateLayer(name, (properties) => Object.assign(properties, inherited));
  return added;
}
