import type { Histogram } from "@lamella/contracts";
import { isFloatDtype } from "@lamella/geometry";
import { rangeOfType, type SceneLayer, type SceneStore } from "@lamella/scene";
import type { DatasetAccess } from "./dataset-access";

/** The share of the voxels at either end that auto-clip gives up. */
const CLIPPED = 0.001;

/** The range that holds nearly all voxels. The bin of 0 does not count, since that is what unimaged space holds. */
export function clippedRange({ min, max, counts }: Histogram, wholeNumbers: boolean): [number, number] {
  const counted = min === 0 && counts.slice(1).some(Boolean) ? counts.with(0, 0) : counts;
  const spare = CLIPPED * counted.reduce((sum, count) => sum + count, 0);
  const binsWithin = (bins: readonly number[]): number => {
    let sum = 0;
    return Math.max(
      0,
      bins.findIndex((count) => {
        sum += count;
        return sum > spare;
      }),
    );
  };
  const width = (max - min) / counts.length;
  const [low, high] = [min + binsWithin(counted) * width, max - binsWithin(counted.toReversed()) * width];
  const rounded: [number, number] = [Math.ceil(low), Math.floor(high)];
  return wholeNumbers && rounded[0] < rounded[1] ? rounded : [low, high];
}

export async function autoClip(scene: SceneStore, access: DatasetAccess, { name, source }: SceneLayer): Promise<void> {
  scene.run({
    type: "setLayer",
    name,
    range: clippedRange(await access.histogram(source), !isFloatDtype(source.dtype)),
  });
}

/** Images of more than 8 bits rarely fill their type's range, and would look black until someone set one. */
export async function fitUnsetRanges(scene: SceneStore, access: DatasetAccess): Promise<void> {
  const isUnset = ({ shader, source, range }: SceneLayer): boolean =>
    shader.type === "intensity" && source.dtype !== "uint8" && range.join() === rangeOfType(source.dtype).join();
  // A histogram that fails says so in the layers panel.
  await Promise.allSettled(
    scene
      .get()
      .layers.filter(isUnset)
      .map((layer) => autoClip(scene, access, layer)),
  );
}
