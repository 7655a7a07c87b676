import { multiply } from "@lamella/geometry";
import * as z from "zod";
import { readJson } from "../json";
import { N5_ATTRIBUTES_KEY, n5 } from "../n5";
import { resolveStore } from "../stores";
import type { ByteStore } from "../stores/store";
import { boxOfShape, chooseAxes, commonUnit, spatialOf, unnamedAxes } from "./axes";
import { type Finder, MAX_LEVELS } from "./found";

/** None of this is in the N5 specification, so a field of another shape is someone else's. */
const convention = <T extends z.ZodType>(schema: T) => schema.optional().catch(undefined);
const lengths = z.array(z.number().positive());
const names = z.array(z.string());

const attributes = z.object({
  axes: convention(names),
  units: convention(names),
  resolution: convention(lengths),
  pixelResolution: convention(z.union([lengths, z.object({ dimensions: lengths, unit: z.string().optional() })])),
  /** On a level, its own factors; on a group, those of all levels. */
  downsamplingFactors: convention(z.union([lengths, z.array(lengths)])),
  scales: convention(z.array(lengths)),
  /** COSEM's, with the slowest dimension first. */
  transform: convention(z.object({ axes: names, scale: lengths, units: names })),
});
type Attributes = z.infer<typeof attributes>;

/** The size of a voxel at factor 1, or with `isOwn` that of the level itself. */
function resolutionOf({ resolution, units, pixelResolution: pixel, transform }: Attributes) {
  if (resolution) return { lengths: resolution, units: units ?? resolution.map(() => "nm") };
  if (transform) return { lengths: transform.scale.toReversed(), units: transform.units.toReversed(), isOwn: true };
  if (Array.isArray(pixel)) return { lengths: pixel, units: [] };
  return pixel && { lengths: pixel.dimensions, units: pixel.dimensions.map(() => pixel.unit) };
}

async function openLevel(store: ByteStore, path: string) {
  const folder = resolveStore(store, path);
  const array = await n5.open(folder);
  return array && { path, array, own: (await readJson(folder, N5_ATTRIBUTES_KEY, attributes)) ?? {} };
}

/** A group of the levels s0, s1 and so on, or a lone array. N5 lists the fastest dimension first. */
export const findN5: Finder = async (store, search) => {
  const group = await readJson(store, N5_ATTRIBUTES_KEY, attributes);
  const levels = [];
  for (let index = 0; index < MAX_LEVELS; index++) {
    const level = await openLevel(store, `s${index}`);
    if (!level) break;
    levels.push(level);
  }
  const lone = levels.length === 0 && group && (await openLevel(store, "."));
  if (lone) levels.push(lone);
  if (levels.length === 0) return group && [];

  const [{ array, own }] = levels;
  const stored = own.axes ?? group?.axes ?? own.transform?.axes.toReversed();
  const axes = chooseAxes(store.location, stored, unnamedAxes(array.shape.length), search);
  const resolution = resolutionOf(own) ?? resolutionOf(group ?? {});
  const { unit, factors } = commonUnit(axes, resolution?.units ?? []);
  const finest = multiply(spatialOf(axes, resolution?.lengths ?? [], 1), factors);
  const scaleOf = (level: Attributes, index: number) => {
    const ownResolution = resolutionOf(level);
    if (ownResolution?.isOwn) return multiply(spatialOf(axes, ownResolution.lengths, 1), factors);
    const listed = lone ? undefined : (group?.downsamplingFactors ?? group?.scales)?.[index];
    const downsampling = Array.isArray(listed) ? listed : level.downsamplingFactors?.flat();
    return downsampling || index === 0 ? multiply(finest, spatialOf(axes, downsampling ?? [], 1)) : undefined;
  };
  const found = levels.map((level, index) => ({
    path: level.path,
    scale: scaleOf(level.own, index),
    box: boxOfShape(axes, level.array.shape),
  }));
  return [{ folder: "", dataFormat: n5.name, array, axes, levels: found, unit }];
};
