import { Dependency, flowSchema, inDryrun, type Task, taskableOperation } from "@lamella/flows";
import { openVolume, type Volume } from "@lamella/formats/node";
import { type Box, dtypeBytes, FINEST_MAG, product, tileBox, type Vec3, type VoxelArray } from "@lamella/geometry";
import { Dataset } from "../dataset";
import { PropertiesFile } from "../properties-file";
import { fillCoarserMags, SHARD_SHAPE } from "./layout";
import { type Conversion, type ConversionPlan, planConversion } from "./plan";
import { Staging } from "./staging";

interface SliceCopy {
  readonly source: string;
  readonly dataset: string;
  readonly layer: string;
  readonly labels: boolean;
  readonly revision: string;
}

/** Images decode in whole rows, so a task takes as many shards side by side as fit in this. */
const TASK_BYTES = 128 * 2 ** 20;

/** Opening a stack reads every file's header, so a thread keeps the one that it works on. */
let lastOpened: { revision: string; volume: Volume } | undefined;

function largestOf(ids: VoxelArray | readonly bigint[]): bigint {
  let largest = ids[0];
  for (let i = 1; i < ids.length; i++) if (ids[i] > largest) largest = ids[i];
  return BigInt(largest);
}

/** Returns the largest value of a segmentation's box. */
export const copySlices = taskableOperation(
  async ({ source, dataset, layer, labels, revision }: SliceCopy, box: Box): Promise<bigint> => {
    const volume = lastOpened?.revision === revision ? lastOpened.volume : await openVolume(source, { labels });
    lastOpened = { revision, volume };
    const target = (await PropertiesFile.read(dataset)).magArray(layer, FINEST_MAG);
    const voxels = await volume.read(box);
    await target.write(box, async () => voxels);
    return labels ? largestOf(voxels.data) : 0n;
  },
  { operationName: "lamella.convert" },
);

export const plannedConversionFlow = flowSchema(async function* conversion(plan: ConversionPlan) {
  const { source, layer } = plan;
  const staging = new Staging(plan);
  const revision = inDryrun() ? "" : await staging.prepare();
  const labels = layer.category === "segmentation";
  const shardBytes = product(SHARD_SHAPE) * dtypeBytes(layer.dtype) * layer.channels;
  const [width, height, depth] = SHARD_SHAPE;
  const taskShape: Vec3 = [width * Math.max(1, Math.floor(TASK_BYTES / shardBytes)), height, depth];

  const withIds: Task<bigint>[] = [];
  for (const box of tileBox(layer.boundingBox, taskShape)) {
    const task = copySlices.makeTask({ source, dataset: staging.path, layer: layer.name, labels, revision }, box);
    if (labels) withIds.push(task);
    yield task;
  }
  yield [new Dependency(), fillCoarserMags(staging.path, layer, revision), new Dependency()];
  if (inDryrun()) return;

  if (labels) {
    const largest = largestOf(withIds.map((task) => task.outcome.returnValue));
    await (await Dataset.open(staging.path)).getSegmentationLayer(layer.name).setLargestSegmentId(largest);
  }
  await staging.publish();
});

/** A conversion as a part of a larger flow. `convert` runs one alone, and also tidies up after bad input. */
export const conversionFlow = flowSchema(async function* conversionFlow(conversion: Conversion) {
  yield plannedConversionFlow(await planConversion(conversion));
});
