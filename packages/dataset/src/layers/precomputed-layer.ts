import { isDeepStrictEqual } from "node:util";
import {
  type ByteStore,
  openPrecomputedScale,
  openStore,
  type PrecomputedInfo,
  type PrecomputedScale,
  readPrecomputedInfo,
  updatePrecomputedInfo,
} from "@lamella/formats/node";
import { AXES, type Box, boxEnd, intersectBoxes, isEmptyBox } from "@lamella/geometry";
import { LayerError } from "./layer";
import { DESCRIBING_OPTIONS, describedInfo, mergedInfo } from "./precomputed-info";
import type { InfoOptions } from "./precomputed-options";
import {
  buildVolumetricLayer,
  checkDataResolution,
  fitted,
  type VolumetricLayer,
  type VolumetricLayerOptions,
} from "./volumetric";
import { missingResolution, type Resolution, sameResolution } from "./volumetric-index";

export interface CvLayerOptions extends VolumetricLayerOptions, InfoOptions {}

const storeAt = (path: string): ByteStore => openStore(path.replace(/^precomputed:\/\//, "").replace(/^file:\/\//, ""));

async function requireInfo(store: ByteStore, hint = ""): Promise<PrecomputedInfo> {
  const info = await readPrecomputedInfo(store);
  if (!info) throw new LayerError(`${store.location} has no info file${hint}`);
  return info;
}

async function settleInfo(store: ByteStore, options: CvLayerOptions): Promise<PrecomputedInfo> {
  const { infoScales, infoReferencePath } = options;
  if (!infoScales) {
    const stray = DESCRIBING_OPTIONS.filter((name) => options[name] !== undefined);
    if (stray.length > 0)
      throw new LayerError(`Without infoScales the stored info is used, so leave out ${stray.join(", ")}`);
    return requireInfo(store, ": give infoScales to make one");
  }
  const reference = infoReferencePath === undefined ? undefined : await requireInfo(storeAt(infoReferencePath));
  const described = describedInfo(infoScales, options, reference);
  const merge = (existing: PrecomputedInfo | undefined): PrecomputedInfo =>
    mergedInfo(described, existing, options, store.location);
  const stored = await readPrecomputedInfo(store);
  return stored && isDeepStrictEqual(merge(stored), stored) ? stored : updatePrecomputedInfo(store, merge);
}

/** Whole chunks only, as CloudVolume demands: its writers, which may work beside ours, replace chunks unread. */
function requireAligned(box: Box, { box: bounds, chunkShape }: PrecomputedScale, path: string): void {
  const inside = intersectBoxes(box, bounds);
  const [end, limit] = [boxEnd(inside), boxEnd(bounds)];
  const isAligned = AXES.every((axis) => {
    const isOnGrid = (position: number): boolean => (position - bounds.topLeft[axis]) % chunkShape[axis] === 0;
    return isOnGrid(inside.topLeft[axis]) && (isOnGrid(end[axis]) || end[axis] === limit[axis]);
  });
  if (isAligned || isEmptyBox(inside)) return;
  const grid = `${chunkShape.join(" × ")} voxels from ${bounds.topLeft.join(", ")}`;
  throw new LayerError(
    `A write from ${box.topLeft.join(", ")} to ${boxEnd(box).join(", ")} cuts the chunks of ${path} (${grid})`,
  );
}

/** A Neuroglancer precomputed volume, on disk, HTTP or S3. Its scales are its resolutions. */
export async function buildCvLayer(path: string, options: CvLayerOptions = {}): Promise<VolumetricLayer> {
  checkDataResolution(options);
  const store = storeAt(path);
  const info = await settleInfo(store, options);
  const type = { name: store.location, dtype: info.data_type, numChannels: info.num_channels };
  const opened = new Map<string, PrecomputedScale>();
  async function scaleAt(resolution: Resolution): Promise<PrecomputedScale> {
    const key = info.scales.find((scale) => sameResolution(scale.resolution, resolution))?.key;
    if (!key)
      throw missingResolution(
        type.name,
        resolution,
        info.scales.map((scale) => scale.resolution),
      );
    const scale = opened.get(key) ?? (await openPrecomputedScale(store, key, info));
    opened.set(key, scale);
    return scale;
  }
  return buildVolumetricLayer(
    {
      ...type,
      read: async (index) => (await scaleAt(index.resolution)).read(index.box),
      async write({ resolution, box }, voxels) {
        const scale = await scaleAt(resolution);
        requireAligned(box, scale, type.name);
        await scale.write(fitted(voxels, box, type));
      },
    },
    options,
  );
}
