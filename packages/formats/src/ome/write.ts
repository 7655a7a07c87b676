import { multiply } from "@lamella/geometry";
import type { PyramidDescription } from "../arrays/format";

/** An entry of `multiscales`, in OME-Zarr 0.4 and 0.5. */
export function omeMultiscale({
  voxelSize,
  unit,
  levels,
  axisNames = ["c", "x", "y", "z"],
}: PyramidDescription): object {
  const spatial = axisNames.map((name) => ["x", "y", "z"].indexOf(name));
  const axes = axisNames.map((name, index) =>
    spatial[index] < 0 ? { name, type: { c: "channel", t: "time" }[name] } : { name, type: "space", unit },
  );
  const datasets = levels.map(({ mag, path }) => ({
    path,
    coordinateTransformations: [{ type: "scale", scale: spatial.map((axis) => multiply(voxelSize, mag)[axis] ?? 1) }],
  }));
  return { axes, datasets };
}
