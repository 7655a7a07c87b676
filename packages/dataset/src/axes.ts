import { FormatError, type LayerProperties, type MagProperties } from "@lamella/formats/node";
import type { AdditionalAxis, AxisPositions } from "./terms";

export const SPATIAL_AXES = ["x", "y", "z"] as const;

/**
 * The dimension of each of c, x, y and z in a mag's array. Without `entry` it is that of a new mag, which must equal
 * that of the layer's other mags.
 */
export function axisOrderOf(layer: LayerProperties, entry = layer.mags.at(0)): Record<string, number> {
  const additional = (layer.additionalAxes ?? []).map(({ index }) => index);
  const order: MagProperties["axisOrder"] = entry?.axisOrder;
  if (order) return [...Object.values(order), ...additional].includes(0) ? order : { c: 0, ...order };
  const [c, x, y, z] = [...Array(4 + additional.length).keys()].filter((index) => !additional.includes(index));
  return { c, x, y, z };
}

/** The names of the dimensions of a layer's arrays. */
export function axisNamesOf(layer: LayerProperties): string[] {
  const additional = (layer.additionalAxes ?? []).map(({ name, index }) => [name, index] as const);
  return [...Object.entries(axisOrderOf(layer)), ...additional].sort((a, b) => a[1] - b[1]).map(([name]) => name);
}

/** Puts a new layer's axes between the channel and x, where WEBKNOSSOS has them. */
export function storedAxes(axes: readonly AdditionalAxis[], dataFormat: string): LayerProperties["additionalAxes"] {
  if (axes.length === 0) return undefined;
  if (!dataFormat.startsWith("zarr")) throw new FormatError(`${dataFormat} cannot hold additional axes: use zarr3`);
  const taken = ["", "c", ...SPATIAL_AXES];
  return axes.map(({ name, bounds: [start, end] }, position) => {
    if (taken.includes(name)) throw new FormatError(`"${name}" cannot name an additional axis: it is empty or taken`);
    if (!(Number.isSafeInteger(start) && Number.isSafeInteger(end) && start >= 0 && end > start)) {
      throw new FormatError(`The axis "${name}" needs whole bounds with 0 <= start < end, not ${start} and ${end}`);
    }
    taken.push(name);
    return { name, bounds: [start, end], index: position + 1 };
  });
}

/** Every combination of positions; one, which is empty, without axes. */
export function* positionsOn([axis, ...rest]: readonly AdditionalAxis[] = []): Generator<AxisPositions> {
  if (!axis) {
    yield {};
    return;
  }
  for (let position = axis.bounds[0]; position < axis.bounds[1]; position++) {
    for (const others of positionsOn(rest)) yield { [axis.name]: position, ...others };
  }
}
