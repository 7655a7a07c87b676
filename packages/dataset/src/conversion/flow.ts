import { Dependency, flowSchema, inDryrun, type Task, taskableOperation } from "@lamella/flows";
import { type Box, boxInMag, type Mag, tileBox } from "@lamella/geometry";
import { largestId } from "@lamella/kernels";
import { positionsOn } from "../axes";
import { Dataset } from "../dataset";
import { MagArray } from "../mag-array";
import { PropertiesFile } from "../properties-file";
import { openSource, type SourceLayer } from "../source";
import type { AxisPositions } from "../terms";
import { chooseLayer, layerByLayer } from "./choice";
import { entryOf, fillCoarserMags, taskShapeOf } from "./layout";
import { type Conversion, type ConversionPlan, planConversion } from "./plan";
import { stagingFor } from "./staging";

interface SliceCopy {
  readonly source: ConversionPlan["source"];
  readonly dataset: string;
  readonly layer: string;
  readonly mag: Mag;
  readonly labels: boolean;
  readonly revision: string;
}

/** Opening a stack reads every file's header, so a thread keeps the one that it works on. */
let lastOpened: { revision: string; layer: SourceLayer } | undefined;

async function sourceOf({ source, dataset, labels, revision }: SliceCopy): Promise<SourceLayer> {
  if (lastOpened?.revision === revision) return lastOpened.layer;
  const opened = await openSource(source.path, { ...source, labels });
  const layer = chooseLayer(opened, { source: source.path, sourceLayer: source.layer, destination: dataset });
  lastOpened = { revision, layer };
  return layer;
}

/** Returns the largest value of a segmentation's box. */
export const copySlices = taskableOperation(
  async (copy: SliceCopy, box: Box, at: AxisPositions): Promise<bigint> => {
    const { dataset, layer, mag, labels } = copy;
    const file = await PropertiesFile.read(dataset);
    const voxels = await (await sourceOf(copy)).read(mag, box, at);
    await new MagArray(file.store, file.layer(layer), entryOf(layer, mag)).write(
      box,
      async () => voxels,
      undefined,
      at,
    );
    return labels ? largestId(voxels.data) : 0n;
  },
  { operationName: "lamella.convert" },
);

export const plannedConversionFlow = flowSchema(async function* conversion(plan: ConversionPlan) {
  const { source, layer } = plan;
  const staging = stagingFor(plan);
  const revision = inDryrun() ? "" : await staging.prepare();
  const labels = layer.category === "segmentation";
  const copy = { source, dataset: staging.path, layer: layer.name, mag: layer.finestMag, labels, revision };
  const whole = boxInMag(layer.boundingBox, layer.finestMag);

  const withIds: Task<bigint>[] = [];
  for (const at of positionsOn(layer.additionalAxes)) {
    for (const box of tileBox(whole, taskShapeOf(whole, layer.format, layer))) {
      const task = copySlices.makeTask(copy, box, at);
      if (labels) withIds.push(task);
      yield task;
    }
  }
  yield [new Dependency(), fillCoarserMags(staging.path, layer, revision), new Dependency()];
  if (inDryrun()) return;

  if (labels) {
    const largest = largestId(withIds.map((task) => task.outcome.returnValue));
    await (await Dataset.open(staging.path)).getSegmentationLayer(layer.name).setLargestSegmentId(largest);
  }
  await staging.publish();
});

/** A conversion as a part of a larger flow. `convert` runs one alone, and also tidies up after bad input. */
export const conversionFlow = flowSchema(async function* conversionFlow(conversion: Conversion) {
  for (const [index, part] of (await layerByLayer(conversion)).entries()) {
    // A layer takes over the mags of those before it.
    if (index > 0) yield new Dependency();
    yield plannedConversionFlow(await planConversion(part));
  }
});
