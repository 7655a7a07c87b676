import { paintAction, runsOf, type SyncClient } from "@lamella/annotation";
import { milliseconds, paintedAnnotation, Rig, saved } from "../history/rig";
import { median, report } from "../report";

const ROUNDS = 200;

/** A band 20 voxels wide across ten painted buckets of one slice, from the loading of its buckets to the server's answer. */
async function stroke(client: SyncClient, round: number): Promise<number> {
  const band = new Uint8Array(32 ** 3).fill(1, 1024 * (round % 32), 1024 * (round % 32) + 20 * 32);
  const changes = runsOf(band, (isInside) => (isInside ? BigInt(1_000_000 + round) : undefined));
  const action = paintAction(
    { layerId: "v" },
    Array.from({ length: 10 }, (_, x) => [[x, round % 10, 0], changes] as const),
  );
  client.annotation.buckets.trim(0);
  return milliseconds(() => client.editVoxels([action]).then(() => saved(client)));
}

export const benchStrokes = (): Promise<void> =>
  Rig.run(async (rig) => {
    const small = await rig.connect(await rig.create(paintedAnnotation([10, 10, 1])));
    const large = await rig.connect(await rig.create(paintedAnnotation([100, 100, 10])));
    const [few, many]: number[][] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      few.push(await stroke(small, round));
      many.push(await stroke(large, round));
    }
    report("A stroke on 100,000 buckets, median ms", median(many), "on 100", median(few), "at most 2");
  });
