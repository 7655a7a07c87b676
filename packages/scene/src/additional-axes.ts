import type { SceneLayer } from "./layer";

export type AdditionalAxis = NonNullable<SceneLayer["source"]["additionalAxes"]>[number];

/** The axes beyond x, y and z of all layers. Those of one name are one axis, which spans them all. */
export function additionalAxesOf(layers: readonly SceneLayer[]): AdditionalAxis[] {
  const axes = new Map<string, AdditionalAxis>();
  for (const axis of layers.flatMap(({ source }) => source.additionalAxes ?? [])) {
    const [low, high] = axes.get(axis.name)?.bounds ?? axis.bounds;
    axes.set(axis.name, { ...axis, bounds: [Math.min(low, axis.bounds[0]), Math.max(high, axis.bounds[1])] });
  }
  return [...axes.values()];
}

/** The positions on those axes, as links and nodes record them. */
export const additionalCoordinatesOf = (layers: readonly SceneLayer[]): { name: string; value: number }[] =>
  additionalAxesOf(layers).map(({ name, value }) => ({ name, value }));

/** A layer that does not change keeps its source, and with it the buckets that are loaded. */
export function movedAlong(layer: SceneLayer, name: string, value: number): SceneLayer {
  const axes = layer.source.additionalAxes ?? [];
  if (!axes.some((axis) => axis.name === name && axis.value !== value)) return layer;
  const additionalAxes = axes.map((axis) => (axis.name === name ? { ...axis, value } : axis));
  return { ...layer, source: { ...layer.source, additionalAxes } };
}
