import { posix } from "node:path";
import {
  AXES,
  boxBetween,
  boxEnd,
  divide,
  equal,
  isFloatDtype,
  type Mag,
  multiply,
  nanometersPer,
  perAxis,
  scale,
  type Vec3,
} from "@lamella/geometry";
import { elementClassOf, storedBox } from "../properties/layer-fields";
import type { DatasetProperties, LayerCategory, LayerProperties } from "../properties/schema";
import type { VoxelSize } from "../volumes/volume";
import { SPATIAL_AXES } from "./axes";
import type { FoundImage, FoundLevel, Search } from "./found";

const ONE: Vec3 = [1, 1, 1];

const tidy = (value: number): number => Number(value.toPrecision(15));

/**
 * The powers of two by which `level` is coarser than `first`, if it is. Writers often state the ratio of the two
 * shapes, which is a little off wherever a size was odd.
 */
function factorsBetween(first: FoundLevel, level: FoundLevel): Mag | undefined {
  const [finer, coarser] = [first.box.size, level.box.size];
  const stated = first.scale && level.scale && divide(level.scale, first.scale);
  const factors = perAxis((axis) => {
    const ratio = stated?.[axis] ?? finer[axis] / coarser[axis];
    const below = 2 ** Math.floor(Math.log2(ratio));
    const candidates = ratio / below < Math.SQRT2 ? [below, 2 * below] : [2 * below, below];
    const isFromShapes = Math.abs(ratio / (finer[axis] / coarser[axis]) - 1) < 0.01;
    const fits = (factor: number): boolean =>
      Math.abs(ratio / factor - 1) < 0.01 || (isFromShapes && Math.abs(finer[axis] / factor - coarser[axis]) < 1);
    return candidates.find((factor) => factor >= 1 && fits(factor)) ?? 0;
  });
  return factors.includes(0) ? undefined : factors;
}

/** Where the format does not say, wide integers are taken for ids. */
function categoryOf({ category, array: { dtype } }: FoundImage, channels: number): LayerCategory {
  if (channels > 1 || isFloatDtype(dtype)) return "color";
  return category ?? (["uint32", "uint64", "int64"].includes(dtype) ? "segmentation" : "color");
}

function voxelSizeOf({ levels: [first], unit = "nanometer", axes, scalesAreMags }: FoundImage): VoxelSize {
  const [x, y, z] = (scalesAreMags ? ONE : (first.scale ?? ONE)).map(tidy);
  return { factor: [x, y, axes.includes("z") ? z : Math.min(x, y)], unit };
}

/** The mag of an image's first level, and the affine map that is left over where no mag fits. */
function placeIn(dataset: VoxelSize, image: FoundImage): { mag: Mag; matrix?: number[][] } {
  const toDatasetUnit = image.unit ? nanometersPer(image.unit) / nanometersPer(dataset.unit) : 1;
  const stated = image.levels[0].scale;
  const relative = stated && !image.scalesAreMags ? divide(scale(stated, toDatasetUnit), dataset.factor) : stated;
  const ratio = perAxis((axis) => (relative && image.axes.includes(SPATIAL_AXES[axis]) ? relative[axis] : 1));
  const mag = perAxis((axis) => 2 ** Math.max(0, Math.round(Math.log2(ratio[axis]))));
  const stretch = divide(ratio, mag).map((factor) => Number(factor.toPrecision(6)));
  const shift = divide(scale(image.translation ?? [0, 0, 0], toDatasetUnit), dataset.factor).map(tidy);
  if (AXES.every((axis) => stretch[axis] === 1 && shift[axis] === 0)) return { mag };
  const rows = AXES.map((axis) => [0, 0, 0, shift[axis]].with(axis, stretch[axis]));
  return { mag, matrix: [...rows, [0, 0, 0, 1]] };
}

function layerOf(image: FoundImage, voxelSize: VoxelSize, taken: readonly string[], search: Search): LayerProperties {
  const { axes, array, levels } = image;
  const channels = array.shape[axes.indexOf("c")] ?? 1;
  const category = categoryOf(image, channels);
  const wanted = (posix.basename(image.folder) || category).replace(/[^\w$@.-]+|^\./g, "_");
  let name = wanted;
  for (let copy = 2; taken.includes(name.toLowerCase()); copy++) name = `${wanted}_${copy}`;

  const { mag: finest, matrix } = placeIn(voxelSize, image);
  const isStandard = (axis: string): boolean => axis === "c" || SPATIAL_AXES.includes(axis);
  const axisOrder = Object.fromEntries(axes.flatMap((axis, index) => (isStandard(axis) ? [[axis, index]] : [])));
  const mags: LayerProperties["mags"] = [];
  for (const level of levels) {
    const factors = level === levels[0] ? ONE : factorsBetween(levels[0], level);
    const mag = factors && multiply(finest, factors);
    const path = `./${posix.normalize(level.path)}`;
    if (mag && !mags.some((other) => equal(other.mag, mag))) mags.push({ mag, path, axisOrder });
    else search.notice(`The level ${path} is left out: it is not coarser than the others by powers of two`);
  }
  const [{ box }] = levels;
  if (box.topLeft.some((start) => start < 0)) {
    search.notice(`The layer "${name}" starts at ${box.topLeft}. What lies below 0 is outside its box`);
  }
  const topLeft = perAxis((axis) => Math.max(0, box.topLeft[axis]));
  const additionalAxes = axes.flatMap((axis, index) =>
    isStandard(axis) ? [] : [{ name: axis, bounds: [0, array.shape[index]] as [number, number], index }],
  );
  return {
    name,
    category,
    boundingBox: storedBox(boxBetween(multiply(topLeft, finest), multiply(boxEnd(box), finest))),
    elementClass: elementClassOf(array.dtype, channels),
    numChannels: channels,
    dataFormat: image.dataFormat,
    mags,
    additionalAxes: additionalAxes.length > 0 ? additionalAxes : undefined,
    coordinateTransformations: matrix && [{ type: "affine", matrix }],
    defaultViewConfiguration: image.view,
  };
}

/** Each image becomes a layer, and the first sets the voxel size. */
export function propertiesFor(images: readonly FoundImage[], search: Search): DatasetProperties {
  const voxelSize = voxelSizeOf(images[0]);
  const dataLayers: LayerProperties[] = [];
  for (const image of images) {
    const taken = dataLayers.map(({ name }) => name.toLowerCase());
    dataLayers.push(layerOf(image, voxelSize, taken, search));
  }
  return { version: 1, id: { name: "", team: "" }, scale: { ...voxelSize }, dataLayers };
}
