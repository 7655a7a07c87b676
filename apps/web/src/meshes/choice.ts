// Decides where a segment's mesh comes from.
import { bucketBox } from "@lamella/annotation";
import { type Box, equal, type Mag, type Vec3 } from "@lamella/geometry";
import type { LayerSource } from "@lamella/scene";
import { AdHocMesh, bucketsOf, type Whereabouts } from "./ad-hoc-mesh";
import { grown } from "./piece-grid";
import { PrecomputedMesh } from "./precomputed-mesh";
import { readBits, type SegmentContext } from "./segment-voxels";

/** Without a chosen mag, the finest is taken at which the segment lies in no more buckets than this. */
const AUTOMATIC_BUCKETS = 1024;
/** Without an index its size is unknown, and the search starts this many mags above the finest. */
const BLIND_LEVEL = 2;
/** If more painted buckets may touch the segment, it counts as painted. */
const MAX_COMPARED_BUCKETS = 1024;

/** What a layer that can be painted knows of a segment. Buckets are those of the layer's finest mag. */
export interface SegmentPaint {
  /** The dataset's layer from which the segment shows through, if there is one and it is not erased. */
  readonly beneath: LayerSource | undefined;
  /** The buckets that hold paint of this id. */
  own(): Promise<Vec3[]>;
  /** The buckets that hold any paint. */
  all(): Promise<Vec3[]>;
}

export const unpainted = (source: LayerSource): SegmentPaint => ({
  beneath: source,
  own: async () => [],
  all: async () => [],
});

/** Those of the layer's finest buckets in which the segment is no longer what it is in the layer `beneath`. */
export async function repainted(
  context: SegmentContext,
  beneath: LayerSource,
  buckets: readonly Vec3[],
): Promise<Vec3[]> {
  const [mag] = context.source.mags;
  if (buckets.length > MAX_COMPARED_BUCKETS || !beneath.mags.some((own) => equal(own, mag))) return [...buckets];
  const [now, before] = await Promise.all(
    [context, { ...context, source: beneath }].map((layer) => readBits(layer, mag, buckets)),
  );
  return buckets.filter((_, index) => now[index].some((row, at) => row !== before[index][at]));
}

/** In the order to try: a small segment may have no voxel at a coarse mag. */
function magsFor({ mags }: LayerSource, { boxes, isComplete }: Whereabouts): Mag[] {
  const fitting = isComplete ? mags.findIndex((mag) => bucketsOf(boxes, mag).size <= AUTOMATIC_BUCKETS) : BLIND_LEVEL;
  return mags.slice(0, fitting < 0 ? undefined : fitting + 1).reverse();
}

export interface Choice {
  readonly precomputed?: PrecomputedMesh;
  /** To try in turn, until one has a surface. */
  readonly adHoc: readonly AdHocMesh[];
  /** Whether finding nothing proves that there is nothing. */
  readonly isComplete: boolean;
}

/** A precomputed mesh is taken unless a `mag` is asked for, or paint has changed the segment. */
export async function chooseMesh(
  context: SegmentContext,
  paint: SegmentPaint,
  { mag, seed }: { readonly mag?: Mag; readonly seed: Vec3 },
): Promise<Choice> {
  const { source, id, access, signal } = context;
  const { beneath } = paint;
  const [finest] = source.mags;
  let painted = await paint.own();
  const stored = beneath && !mag ? await PrecomputedMesh.open({ ...context, source: beneath }) : undefined;
  const anyPaint = stored ? await paint.all() : [];
  if (stored && anyPaint.length === 0) return { precomputed: stored, adHoc: [], isComplete: true };

  const indexed = beneath ? await access.segmentBuckets(beneath, id, signal) : [];
  const held = (indexed ?? []).map((position) => bucketBox(beneath?.mags[0] ?? finest, position));
  if (stored && beneath) {
    const near = indexed && bucketsOf(held, finest);
    const suspects = anyPaint.filter((position) => near?.has(`${position}`) ?? true);
    const own = painted.filter((position) => near && !near.has(`${position}`));
    const changed = [...own, ...(await repainted(context, beneath, suspects))];
    if (changed.length === 0) return { precomputed: stored, adHoc: [], isComplete: true };
    painted = [...painted, ...changed];
  }
  const start: Box[] = indexed ? held : [grown({ topLeft: seed, size: [1, 1, 1] }, 1)];
  const boxes = [...start, ...painted.map((position) => bucketBox(finest, position))];
  const whereabouts = { boxes, isComplete: indexed !== undefined };
  const adHoc = (mag ? [mag] : magsFor(source, whereabouts)).map((each) => new AdHocMesh(context, each, whereabouts));
  return { adHoc, isComplete: whereabouts.isComplete };
}
