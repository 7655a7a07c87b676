import { Dependency, Flow, inDryrun, type Task, taskableOperation } from "@lamella/flows";
import { type Box, boxInMag, type Mag, tileBox, type Vec3 } from "@lamella/geometry";
import { largestId } from "@lamella/kernels";
import { positionsOn } from "../axes";
import { arrayAt, type MagAddress } from "../mag-array";
import type { StoredLayer } from "../stored-layer";
import type { AxisPositions, RunOptions } from "../terms";
import { bytesIn, runTasks } from "./run";
import { DEFAULT_TILE } from "./tiles";

const TASK_SHAPE: Vec3 = [1024, 1024, 64];
/** Tasks are kept until their results are read, and no more than this many. */
const BATCH = 1000;

export const findLargestId = taskableOperation(
  async (address: MagAddress, box: Box, at: AxisPositions): Promise<bigint> => {
    const array = arrayAt(address);
    const found: bigint[] = [];
    for (const tile of tileBox(box, DEFAULT_TILE)) {
      await array.readParts(tile, at, ({ data }) => found.push(largestId(data)));
    }
    return largestId(found);
  },
  { operationName: "lamella.largestSegmentId" },
);

export async function largestIdIn(layer: StoredLayer, mag: Mag, options: RunOptions): Promise<bigint> {
  const address = layer.addressOf(mag);
  let largest = 0n;
  const flow = new Flow("largestSegmentId", function* () {
    const tasks: Task<bigint>[] = [];
    function* collect(): Generator<Task[] | Dependency> {
      const batch = tasks.splice(0);
      yield* [batch, new Dependency()];
      if (!inDryrun()) largest = largestId([largest, ...batch.map((task) => task.outcome.returnValue)]);
    }
    for (const at of positionsOn(address.layer.additionalAxes)) {
      for (const box of tileBox(boxInMag(layer.box, mag), TASK_SHAPE)) {
        if (tasks.push(findLargestId.makeTask(address, box, at)) === BATCH) yield* collect();
      }
    }
    yield* collect();
  });
  await runTasks(flow, bytesIn(layer, mag), options);
  return largest;
}
