import { z } from "zod";

export const MAX_BUCKETS_PER_REQUEST = 256;

/** Under it lie `/buckets` and `/histogram`. */
export const layerDataPath = (datasetId: string, layer: string): string =>
  `/data/datasets/${datasetId}/layers/${encodeURIComponent(layer)}`;

/** Within these, the first voxel of any bucket is an exact number. */
const factor = z
  .int()
  .min(1)
  .max(2 ** 20);
const index = z.int32();

/** The body of `POST …/buckets`. A `position` counts buckets of its mag. Without a `channel`, all are sent. */
export const bucketRequestSchema = z.object({
  channel: z.int().nonnegative().optional(),
  /** A position on each additional axis. One that is left out is taken at its start. */
  at: z.record(z.string(), z.int()).optional(),
  buckets: z
    .array(
      z.object({
        mag: z.tuple([factor, factor, factor]).readonly(),
        position: z.tuple([index, index, index]).readonly(),
      }),
    )
    .max(MAX_BUCKETS_PER_REQUEST)
    .readonly(),
});
export type BucketRequest = z.infer<typeof bucketRequestSchema>;

/** The answer to `GET …/histogram?channel=`: a sample's finite values, in equal bins from `min` to `max`. */
export const histogramSchema = z.object({ min: z.number(), max: z.number(), counts: z.array(z.int()) });
export type Histogram = z.infer<typeof histogramSchema>;
