import { AXES, BUCKET_EDGE, dtypeBytes, type Mag } from "@lamella/geometry";
import { z } from "zod";
import { listOf } from "./list-schema";
import {
  additionalCoordinatesSchema,
  axisNameSchema,
  boxSchema,
  colorSchema,
  idSchema,
  metadataSchema,
  nameSchema,
  vec3Schema,
} from "./values";

const LARGEST_ID = 2n ** 64n - 1n;

/** In decimal digits, with no zeros in front. A number is taken too, as long as it is exact. */
export const segmentIdSchema = z
  .union([z.string().regex(/^\d{1,20}$/), z.int().nonnegative()], "A segment id is a whole number, best given as text")
  .transform((id) => BigInt(id))
  .refine((id) => id <= LARGEST_ID, "A segment id has at most 64 bits")
  .transform(String);

export const layerIdSchema = z.string().regex(/^[\w-]{1,64}$/, "A layer id has 1 to 64 letters, digits, - or _");
export const layerNameSchema = nameSchema.min(1, "A layer needs a name").max(200);

export const LABEL_DTYPES = ["uint8", "uint16", "uint32", "uint64", "int8", "int16", "int32", "int64"] as const;
export type LabelDtype = (typeof LABEL_DTYPES)[number];

export const largestIdOf = (dtype: LabelDtype): bigint =>
  2n ** BigInt(8 * dtypeBytes(dtype) - (dtype.startsWith("u") ? 0 : 1)) - 1n;

/** Whether `coarser` can be derived from `finer`. */
export const isNextMag = (finer: Mag, coarser: Mag): boolean =>
  AXES.some((axis) => coarser[axis] > finer[axis]) &&
  AXES.every((axis) => coarser[axis] >= finer[axis] && coarser[axis] <= finer[axis] * BUCKET_EDGE);

const magSchema = vec3Schema.refine(
  (mag) => mag.every((factor) => factor >= 1 && factor <= 2 ** 30 && Number.isInteger(Math.log2(factor))),
  "A mag is three powers of two",
);

export const volumeHeaderSchema = z.object({
  id: layerIdSchema,
  name: layerNameSchema,
  /** When it was made, in epoch milliseconds. Layers are listed in this order. */
  time: z.number(),
  dtype: z.enum(LABEL_DTYPES),
  /** The dataset's segmentation layer that shows wherever nothing is painted. */
  fallbackLayer: nameSchema.nullable(),
  /** Segments of the fallback layer that count as erased, wherever they are. Sorted as text. */
  erasedIds: listOf(segmentIdSchema),
  /** Finest first. The finest is the truth, and the others are derived from it. */
  mags: listOf(magSchema, { min: 1, max: 64 }).refine(
    (mags) => mags.every((mag, level) => level === 0 || isNextMag(mags[level - 1], mag)),
    "Each mag must be 1 to 32 times as coarse as the one before it, along every axis",
  ),
  /** In voxels of mag 1. */
  box: boxSchema,
  /** The upper bound is not included. */
  additionalAxes: listOf(
    z.object({
      name: axisNameSchema,
      bounds: z.tuple([z.int(), z.int()]).readonly(),
    }),
    { max: 8 },
  ),
  /** New ids lie above this, and above all that were ever painted or listed. */
  largestSegmentId: segmentIdSchema,
  /** The active segment of someone who has no view of their own. */
  startSegmentId: segmentIdSchema.nullable().default(null),
  /** The mapping through which a file or a script said to show the fallback layer. */
  mappingName: nameSchema.nullable(),
});
export type VolumeHeader = z.infer<typeof volumeHeaderSchema>;

export const segmentSchema = z.object({
  id: segmentIdSchema,
  name: nameSchema.nullable(),
  /** Null leaves it to the id. */
  color: colorSchema.nullable(),
  /** A place in the segment, in voxels of mag 1. */
  position: vec3Schema.nullable(),
  additionalCoordinates: additionalCoordinatesSchema,
  groupId: idSchema.nullable(),
  /** How a person first sees the segment. What they hide or show afterwards belongs to their own view. */
  visible: z.boolean(),
  /** Epoch milliseconds. */
  time: z.number(),
  metadata: metadataSchema,
});
export type Segment = z.infer<typeof segmentSchema>;

export const makeSegment = (id: bigint | string, given: Partial<Segment> = {}): Segment => ({
  name: null,
  color: null,
  position: null,
  additionalCoordinates: [],
  groupId: null,
  visible: true,
  time: 0,
  metadata: [],
  ...given,
  id: String(id),
});

/** Orders ids in decimal digits by their value. */
export const compareIds = (a: string, b: string): number => a.length - b.length || (a < b ? -1 : Number(a > b));
