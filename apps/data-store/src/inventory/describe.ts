import { join } from "node:path";
import { datasetPropertiesSchema, type FolderReport, type LayerInfo } from "@lamella/contracts";
import { Dataset, type Layer, SegmentationLayer } from "@lamella/dataset/node";

function placeOf(layer: Layer): Pick<LayerInfo, "transform" | "transformFault"> {
  try {
    return { transform: layer.transformSteps };
  } catch (error) {
    return { transformFault: (error as Error).message };
  }
}

const describeLayer = (layer: Layer): LayerInfo => ({
  name: layer.name,
  category: layer.category,
  dtype: layer.dtypePerChannel,
  channels: layer.numChannels,
  boundingBox: layer.boundingBox,
  mags: layer.mags.map(({ mag }) => mag),
  additionalAxes: [...layer.additionalAxes],
  ...placeOf(layer),
  dataFormat: layer.dataFormat,
  largestSegmentId: layer instanceof SegmentationLayer ? layer.largestSegmentId?.toString() : undefined,
  defaultViewConfiguration: layer.defaultViewConfiguration,
});

/** What is in one folder of `root`. It never rejects: a failure is the report. */
export async function describeFolder(root: string, directory: string): Promise<FolderReport> {
  try {
    const dataset = await Dataset.open(join(root, directory));
    // A layer gets its first mag only after it is listed, and there is nothing to show until then.
    const layers = dataset.layers.map(describeLayer).filter((layer) => layer.mags.length > 0);
    if (layers.length === 0) return { directory, reason: "It has no layer with voxels." };
    const { voxelSize, unit, defaultViewConfiguration, description = "" } = dataset;
    const properties = datasetPropertiesSchema.parse({ voxelSize, unit, layers, defaultViewConfiguration });
    return { directory, description, properties };
  } catch (error) {
    // Every user sees the reason, and where the data folder lies is not their business.
    return { directory, reason: (error instanceof Error ? error.message : String(error)).replaceAll(root, "datasets") };
  }
}
