import { equal, type Mag, type Vec3 } from "@lamella/geometry";
import type { Annotation } from "../model/annotation";
import type { AdditionalCoordinates } from "../model/values";
import type { VolumeLayer } from "../model/volume-layers";
import { bucketKey } from "../volume/addresses";
import { composeBucket, needsFallback } from "../volume/compose";
import type { VoxelReader } from "./labels";

/** A volume layer's paint over its fallback layer, at one place along the axes beyond x, y and z. */
export function composedReader(
  { buckets }: Annotation,
  layer: VolumeLayer,
  at: AdditionalCoordinates,
  fallback: VoxelReader | undefined,
): VoxelReader {
  const { id: layerId, dtype, box, mags } = layer;
  async function read(mag: Mag, positions: readonly Vec3[]): Promise<(Uint8Array | undefined)[]> {
    const level = mags.findIndex((own) => equal(own, mag));
    if (level < 0) throw new Error(`The layer “${layer.name}” has no mag ${mag.join("-")}`);
    const keys = positions.map((position) => bucketKey({ layerId, level, position, at }));
    // Both are asked for at once: a bucket whose paint is unknown most likely needs its fallback.
    const uncovered = [...keys.keys()].filter((index) => {
      const labels = buckets.peek(keys[index]);
      return !labels || needsFallback(layer, labels);
    });
    const [painted, found] = await Promise.all([
      buckets.read(keys),
      fallback?.read(
        mag,
        uncovered.map((index) => positions[index]),
      ),
    ]);
    const beneath = new Map(uncovered.map((index, place) => [index, found?.[place]]));
    const isOvertaken = painted.some((labels, index) => needsFallback(layer, labels) && !beneath.has(index));
    return isOvertaken
      ? read(mag, positions)
      : painted.map((labels, index) => composeBucket(layer, labels, beneath.get(index)));
  }
  return { dtype, box, mags, read };
}
