// What the data-store tells of one segment, under `layerDataPath(…)/segments/ID`.
import { z } from "zod";

export const MAX_FRAGMENTS_PER_REQUEST = 64;

const triple = z.tuple([z.number(), z.number(), z.number()]).readonly();

/** The body of `POST …/buckets`. */
export const segmentBucketsRequestSchema = z.object({ at: z.record(z.string(), z.int()).optional() });

/** Its answer: x, y and z of each bucket of the finest mag that holds the id, or null if the layer has no index. */
export const segmentBucketsSchema = z.object({ buckets: z.array(z.int()).nullable() });

const meshLevelSchema = z.object({
  /** The size of the details that it shows, in the shortest edge of the layer's voxels. */
  resolution: z.number(),
  /** To the layer's voxels, from a fragment's cell plus its vertex divided by `steps`. */
  transform: z.array(z.number()).length(12).readonly(),
  /** A cell holds eight of the next finer level. A fragment of no bytes has no triangles. */
  fragments: z.array(z.object({ cell: triple, bytes: z.int() })).readonly(),
});

/** The answer to `GET …/mesh`, which is null if there is no precomputed mesh. */
export const meshManifestSchema = z.object({
  /** `raw` is a count of vertices, their positions as float32, and indices as uint32. */
  encoding: z.enum(["draco", "raw"]),
  steps: z.int().positive(),
  version: z.string(),
  /** Finest first. */
  levels: z.array(meshLevelSchema).readonly(),
});
export type MeshManifest = z.infer<typeof meshManifestSchema>;

/** The body of `POST …/mesh/fragments`. The answer has a raw frame for each, as that to a request for buckets does. */
export const fragmentRequestSchema = z.object({
  version: z.string(),
  fragments: z
    .array(z.object({ level: z.int().nonnegative(), index: z.int().nonnegative() }))
    .max(MAX_FRAGMENTS_PER_REQUEST)
    .readonly(),
});
export type FragmentRequest = z.infer<typeof fragmentRequestSchema>;
