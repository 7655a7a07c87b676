import { setImmediate } from "node:timers/promises";
import { equal, intersectBoxes, isEmptyBox, type Mag, magName, uniteBoxes, type Vec3 } from "@lamella/geometry";
import { applyActions } from "../actions/reducer";
import { AnnotationFileError } from "../files/errors";
import { type DeclaredVolume, declaredListActions } from "../files/nml-volumes";
import { type UnpackBudget, unpackBudget, unzip } from "../files/unzip";
import { Annotation } from "../model/annotation";
import { compareIds, LABEL_DTYPES, type VolumeHeader, volumeHeaderSchema } from "../model/volume-values";
import { mergeInto } from "../tools/merge-volumes";
import { type DatasetLayer, freeLayerName, nestedMags, newVolumeLayer, paintAction } from "../tools/volumes";
import { bucketBox } from "../volume/addresses";
import { type FallbackVoxels, withoutUnchanged } from "../volume/compose";
import { type LabelChanges, segmentIdsIn } from "../volume/runs";
import { axesOf, openStoredMags, type StoredBucket, type StoredMag, visitBuckets } from "./stored-mags";

/** What the layers of one import may hold in memory: about 1 GB, with their coarser mags. */
const MAX_RUNS = 20_000_000;
const MAX_BUCKETS = 1_000_000;
const BUCKETS_PER_ACTION = 64;

/** In runs. Each id of a bucket takes the room of two more. */
const weightOf = (changes: LabelChanges): number =>
  Math.max(MAX_RUNS / MAX_BUCKETS, changes.ends.length + 2 * segmentIdsIn(changes).size);

/** The dataset that an import is for. */
export interface ImportTarget {
  readonly datasetLayers: readonly DatasetLayer[];
  readonly fallback: Pick<FallbackVoxels, "buckets">;
}

interface Context extends ImportTarget {
  readonly notices: string[];
  readonly budget: UnpackBudget & { runs: number };
}

/** The finest mag that has voxels is the truth. The coarser ones are derived from it again. */
async function readArchive(
  { archive }: DeclaredVolume,
  { budget }: Context,
): Promise<{ mags: StoredMag[]; buckets: StoredBucket[] }> {
  const all = archive ? await openStoredMags(unzip(archive, budget)) : [];
  const mags = all.slice(
    Math.max(
      0,
      all.findIndex(({ shards }) => shards.length > 0),
    ),
  );
  const buckets: StoredBucket[] = [];
  if (mags.length === 0) return { mags, buckets };
  if (!LABEL_DTYPES.some((dtype) => dtype === mags[0].array.dtype))
    throw new Error(`it holds ${mags[0].array.dtype}, and segment ids are whole numbers`);
  await visitBuckets(mags[0], (bucket) => {
    budget.runs -= weightOf(bucket.changes);
    if (budget.runs < 0) throw new Error("its voxels unpack to more than one import may hold");
    buckets.push(bucket);
  });
  return { mags, buckets };
}

function usableFallback(
  { name, fallbackLayer }: DeclaredVolume,
  finest: Mag | undefined,
  context: Context,
): string | undefined {
  const layer = context.datasetLayers.find(
    (other) => other.name === fallbackLayer && other.category === "segmentation",
  );
  if (fallbackLayer === undefined || (layer && (!finest || layer.mags.some((mag) => equal(mag, finest)))))
    return fallbackLayer;
  const lack = layer && finest ? `has no mag ${magName(finest)}` : "is not in the dataset";
  context.notices.push(`The layer “${name}” lay over “${fallbackLayer}”, which ${lack}. It has only its own voxels.`);
  return undefined;
}

function headerFor(
  declared: DeclaredVolume,
  [finest, ...coarser]: StoredMag[],
  buckets: StoredBucket[],
  context: Context,
): VolumeHeader {
  const stored: StoredMag | undefined = finest;
  const fallbackLayer = usableFallback(declared, stored?.mag, context);
  const dtype = LABEL_DTYPES.find((type) => type === stored?.array.dtype) ?? declared.dtype;
  const blank = new Annotation();
  const header = newVolumeLayer(blank, context.datasetLayers, {
    name: freeLayerName(blank, declared.name),
    fallbackLayer,
    dtype,
  });
  header.largestSegmentId = [header.largestSegmentId, declared.largestSegmentId ?? "0"].sort(compareIds)[1];
  header.mappingName = declared.mappingName ?? null;
  header.erasedIds = fallbackLayer === undefined ? [] : declared.erasedIds;
  if (!stored) return header;
  const candidates = [...header.mags, ...(fallbackLayer === undefined ? coarser.map(({ mag }) => mag) : [])];
  header.mags = nestedMags([
    stored.mag,
    ...candidates.filter((mag) => mag.every((factor, axis) => factor >= stored.mag[axis])),
  ]);
  const inDataset = header.box;
  for (const { position } of buckets) {
    const box = bucketBox(stored.mag, position);
    if (isEmptyBox(intersectBoxes(box, inDataset))) header.box = uniteBoxes(header.box, box);
  }
  if (header.box !== inDataset) context.notices.push(`The layer “${declared.name}” has voxels outside the dataset.`);
  for (const [index, name] of axesOf(stored.array).others)
    if (!header.additionalAxes.some((axis) => axis.name === name))
      header.additionalAxes.push({ name, bounds: [0, stored.array.shape[index]] });
  return header;
}

/** A ZIP's buckets have the fallback layer's voxels filled in. Those stay unpainted, so that they cover nothing in a merge. */
async function patchesOf(
  annotation: Annotation,
  layer: VolumeHeader,
  buckets: readonly StoredBucket[],
  { fallback }: Context,
): Promise<[Vec3, LabelChanges][]> {
  if (layer.fallbackLayer === null) return buckets.map(({ position, changes }) => [position, changes]);
  const placed = buckets.map(({ changes, ...place }) => ({
    address: { layerId: layer.id, level: 0, ...place },
    changes,
  }));
  const patches: [Vec3, LabelChanges][] = [];
  for await (const { address, changes } of withoutUnchanged(annotation, layer, placed, fallback))
    patches.push([address.position, changes]);
  return patches;
}

async function addVolume(annotation: Annotation, declared: DeclaredVolume, context: Context): Promise<void> {
  const { mags, buckets } = await readArchive(declared, context);
  const header = headerFor(declared, mags, buckets, context);
  const time = Math.max(header.time, ...annotation.volumes.list().map((layer) => layer.time + 1));
  const layer = volumeHeaderSchema.parse({ ...header, name: freeLayerName(annotation, header.name), time });
  applyActions(annotation, [{ type: "addVolumeLayer", layer }, ...declaredListActions(layer.id, declared)]);
  const byPlace = new Map<string, StoredBucket[]>();
  for (const bucket of buckets) {
    const place = JSON.stringify(bucket.at);
    if (!byPlace.get(place)?.push(bucket)) byPlace.set(place, [bucket]);
  }
  for (const same of byPlace.values()) {
    while (same.length > 0) {
      const some = same.splice(-BUCKETS_PER_ACTION);
      const patches = await patchesOf(annotation, layer, some, context);
      applyActions(annotation, [paintAction({ layerId: layer.id, at: some[0].at }, patches)]);
      await setImmediate();
    }
  }
}

/**
 * Gives an imported annotation the volume layers that its NMLs declare, one list for each NML, and returns notices.
 * The layers of later NMLs are merged in, with new ids for all segments but those of a fallback layer.
 */
export async function addDeclaredVolumes(
  annotation: Annotation,
  declaredByFile: readonly (readonly DeclaredVolume[])[],
  { datasetLayers, fallback }: ImportTarget,
  budget: UnpackBudget = unpackBudget(),
): Promise<string[]> {
  const context: Context = { datasetLayers, fallback, notices: [], budget: { ...budget, runs: MAX_RUNS } };
  for (const declaredInFile of declaredByFile) {
    const own = annotation.volumes.size === 0 ? annotation : new Annotation();
    for (const declared of declaredInFile) {
      await addVolume(own, declared, context).catch((error: Error) => {
        if (error instanceof AnnotationFileError) throw error;
        throw new AnnotationFileError(declared.archive?.name ?? `The layer “${declared.name}”`, error.message);
      });
    }
    if (own !== annotation) await mergeInto(annotation, own, { relabel: true, datasetLayers });
  }
  return context.notices;
}
