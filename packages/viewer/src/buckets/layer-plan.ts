import {
  AXES,
  add,
  applyAffine,
  BUCKET_EDGE,
  boxInMag,
  divide,
  dot,
  layerPoint,
  type Mag,
  multiply,
  norm,
  scale,
  subtract,
  type Transform,
  type Vec3,
  worldPoint,
} from "@lamella/geometry";
import { type LayerSource, type PaneView, paneCorners } from "@lamella/scene";
import { type BentPatch, bentPatch, bucketsOnBentPatch } from "./bent-patch";
import { cellsOnPatch, type Parallelogram, shrunk } from "./plane-buckets";

/** Added to voxel coordinates, so that rounding cannot move a point on a voxel's first face into its neighbour. */
export const VOXEL_BIAS = 1 / 512;

/** A mag is fine enough while its voxels span at most this many device pixels. */
const MAX_PIXELS_PER_VOXEL = Math.SQRT2;

/** How many mags coarser the first, quick picture is. */
const PREVIEW_LEVELS = 2;

export const Urgency = { preview: 0, visible: 1, ahead: 2 } as const;

export interface WantedBucket {
  /** The index of its mag in the source. */
  readonly level: number;
  readonly position: Vec3;
  readonly urgency: (typeof Urgency)[keyof typeof Urgency];
  /** From the camera's position, in shortest world steps. */
  readonly distance: number;
}

/** A plane on show. `heading` is 1 or -1 if the camera last went through it, forward or back, else 0. */
export interface Slice {
  readonly view: PaneView;
  readonly heading: number;
}

export interface SlicePlan {
  readonly view: PaneView;
  /** The pane, in voxels of the plan's mag. */
  readonly patch: Parallelogram;
  /** Under a spline, where the pane really lies. */
  readonly bent?: BentPatch;
  readonly buckets: readonly Vec3[];
}

export interface LayerPlan {
  readonly level: number;
  readonly slices: readonly SlicePlan[];
  /** Most urgent first. A bucket that two panes show is listed twice. */
  readonly wanted: readonly WantedBucket[];
  /** Even the coarsest mag is too much for the budget, so only the middle of each pane is loaded. */
  readonly cropped: boolean;
}

export interface PlanInput {
  readonly source: LayerSource;
  readonly toWorld: Transform<"layer", "world">;
  readonly slices: readonly Slice[];
  readonly pixelRatio: number;
  /** The most buckets that may be on show. */
  readonly limit: number;
}

function patchOf(view: PaneView, toWorld: PlanInput["toWorld"], mag: Mag): Parallelogram {
  const [origin, right, bottom] = paneCorners(view).map((corner) => divide(toWorld.invert(corner), mag));
  const bias: Vec3 = [VOXEL_BIAS, VOXEL_BIAS, VOXEL_BIAS];
  return { origin: add(origin, bias), across: subtract(right, origin), down: subtract(bottom, origin) };
}

/** Those under the middle `share` of a pane, moved by `shift` voxels of the mag. Undefined if they are more than `limit`. */
function bucketsOn(
  { patch, bent }: Pick<SlicePlan, "patch" | "bent">,
  { source, limit }: Pick<PlanInput, "source" | "limit">,
  mag: Mag,
  { share = 1, shift = [0, 0, 0] }: { share?: number; shift?: Vec3 },
): Vec3[] | undefined {
  const grid = boxInMag(source.boundingBox, scale(mag, BUCKET_EDGE));
  if (bent)
    return bucketsOnBentPatch(bent, (point) => scale(add(inMag(point, mag), shift), 1 / BUCKET_EDGE), {
      grid,
      limit,
      share,
    });
  const part = share === 1 ? patch : shrunk(patch, share);
  const [origin, across, down] = [add(part.origin, shift), part.across, part.down].map((side) =>
    scale(side, 1 / BUCKET_EDGE),
  );
  return cellsOnPatch({ origin, across, down }, grid, limit);
}

/** A point of the layer as the shader takes it. */
export const inMag = (point: Vec3, mag: Mag): Vec3 => add(divide(point, mag), [VOXEL_BIAS, VOXEL_BIAS, VOXEL_BIAS]);

/** The last few of each layer, since most changes of the scene leave most panes where they were. */
const bentPatches = new WeakMap<PlanInput["toWorld"], Map<string, BentPatch>>();
const KEPT_PATCHES = 16;

function bendOf(view: PaneView, { toWorld, source }: PlanInput): BentPatch | undefined {
  if (toWorld.matrix) return undefined;
  const [known, key] = [
    bentPatches.get(toWorld) ?? new Map<string, BentPatch>(),
    JSON.stringify([view, source.boundingBox]),
  ];
  const patch = known.get(key) ?? bentPatch(view, toWorld, source.boundingBox);
  for (const oldest of known.keys()) if (known.size >= KEPT_PATCHES && oldest !== key) known.delete(oldest);
  bentPatches.set(toWorld, known.set(key, patch));
  return patch;
}

/** The index of the coarsest mag that is as sharp as the screen. */
export function levelForZoom(
  mags: readonly Mag[],
  toWorld: PlanInput["toWorld"],
  view: PaneView,
  pixelRatio: number,
): number {
  const matrix = toWorld.matrix ?? toWorld.affineAt(toWorld.invert(view.center));
  const edges = AXES.map((axis) => norm(multiply([matrix[axis], matrix[4 + axis], matrix[8 + axis]], view.stretch)));
  const shortestEdge = (mag: Mag): number => Math.min(...AXES.map((axis) => mag[axis] * edges[axis]));
  const allowed = Math.max(shortestEdge(mags[0]), (MAX_PIXELS_PER_VOXEL * view.zoom) / pixelRatio);
  const level = mags.findLastIndex((mag) => shortestEdge(mag) <= allowed);
  return allowed === shortestEdge(mags[0]) ? 0 : level;
}

function slicesAt(input: PlanInput, level: number, share: number): SlicePlan[] | undefined {
  const mag = input.source.mags[level];
  const plans: SlicePlan[] = [];
  let room = input.limit;
  for (const { view } of input.slices) {
    const placed = { patch: patchOf(view, input.toWorld, mag), bent: bendOf(view, input) };
    const buckets = bucketsOn(placed, { ...input, limit: room }, mag, { share });
    if (!buckets) return undefined;
    room -= buckets.length;
    plans.push({ view, ...placed, buckets });
  }
  return plans;
}

/** The buckets that the plane will enter next if it goes on as it went. */
function bucketsAhead(input: PlanInput, slice: Slice, mag: Mag): readonly Vec3[] {
  if (slice.heading === 0) return [];
  const [{ view }, { toWorld }] = [slice, input];
  const next = worldPoint(add(view.center, divide(scale(view.ahead, slice.heading), view.stretch)));
  const step = divide(subtract(toWorld.invert(next), toWorld.invert(view.center)), mag);
  const shift = scale(step, BUCKET_EDGE / Math.max(...step.map(Math.abs)));
  return bucketsOn({ patch: patchOf(view, toWorld, mag), bent: bendOf(view, input) }, input, mag, { shift }) ?? [];
}

/** Chooses a layer's mag and the buckets to load. Expects at least one slice. */
export function planLayer(input: PlanInput): LayerPlan {
  const { source, toWorld } = input;
  const [{ view }] = input.slices;
  const coarsest = source.mags.length - 1;
  let [level, share] = [levelForZoom(source.mags, toWorld, view, input.pixelRatio), 1];
  let slices = slicesAt(input, level, share);
  while (!slices) {
    if (level < coarsest) level++;
    else share *= 0.8;
    slices = slicesAt(input, level, share);
  }

  const center = toWorld.invert(view.center);
  const linear = toWorld
    .affineAt(center)
    .map((entry, index) => (index % 4 === 3 ? 0 : entry * view.stretch[index >> 2]));
  const want = (buckets: readonly Vec3[], at: number, urgency: WantedBucket["urgency"]): WantedBucket[] => {
    const size = scale(source.mags[at], BUCKET_EDGE);
    return buckets.map((position) => {
      const middle = layerPoint(multiply(add(position, [0.5, 0.5, 0.5]), size));
      const offset = applyAffine(linear, subtract(middle, center));
      return { level: at, position, urgency, distance: Math.sqrt(dot(offset, offset)) };
    });
  };
  const previewLevel = Math.min(coarsest, level + PREVIEW_LEVELS);
  const previews = (previewLevel > level && slicesAt(input, previewLevel, 1)) || [];
  const wanted = [
    ...previews.flatMap((slice) => want(slice.buckets, previewLevel, Urgency.preview)),
    ...slices.flatMap((slice) => want(slice.buckets, level, Urgency.visible)),
    ...input.slices.flatMap((slice) => want(bucketsAhead(input, slice, source.mags[level]), level, Urgency.ahead)),
  ];
  wanted.sort((a, b) => a.urgency - b.urgency || a.distance - b.distance);
  // Previews and visible buckets are each within the limit, so this only ever drops those ahead.
  return { level, slices, wanted: wanted.slice(0, 2 * input.limit), cropped: share < 1 };
}
