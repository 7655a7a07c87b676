import { type Histogram, layerDataPath } from "@lamella/contracts";
import { isFloatDtype } from "@lamella/geometry";
import { layerNamed, type Scene, type SceneLayer, type SceneStore } from "@lamella/scene";
import type { WorkspaceHandle } from "../extension";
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

/** Does nothing if the user sets a range while the histogram is on its way. */
export async function autoClip(scene: SceneStore, access: DatasetAccess, layer: SceneLayer): Promise<void> {
  const { name, source } = layer;
  const range = clippedRange(await access.histogram(source), !isFloatDtype(source.dtype));
  if (layerNamed(scene.get(), name).range === layer.range) scene.run({ type: "setLayer", name, range });
}

/**
 * Images of more than 8 bits rarely fill their type's range, and would look black until someone set one. This clips
 * those that have a range neither in the dataset's files nor, by having another than in `fresh`, from the user.
 */
export async function fitUnsetRanges({ dataset, scene, access }: WorkspaceHandle, fresh: Scene): Promise<void> {
  const unset = dataset.layers.filter(
    ({ category, dtype, defaultViewConfiguration: wishes }) =>
      category === "color" &&
      dtype !== "uint8" &&
      !wishes?.intensityRange &&
      !wishes?.channels?.every((own) => own.intensityRange),
  );
  const urls = new Set(unset.map(({ name }) => layerDataPath(dataset.id, name)));
  const layers = scene
    .get()
    .layers.filter(({ name, source, range }) => urls.has(source.url) && range === layerNamed(fresh, name).range);
  // A histogram that fails says so in the layers panel.
  await Promise.allSettled(layers.map((layer) => autoClip(scene, access, layer)));
}
