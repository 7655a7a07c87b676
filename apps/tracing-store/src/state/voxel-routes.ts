import { encodeLabels, joinParts, layerIdSchema, listOf, segmentIdSchema, UNPAINTED } from "@lamella/annotation";
import { bucketListPath, labelBucketsPath, MAX_LABEL_BUCKETS_PER_REQUEST } from "@lamella/contracts";
import type { History } from "@lamella/history";
import type { FastifyInstance } from "fastify";
import { z } from "zod";
import { annotationIdOf, parseOr400, versionParameter } from "../http";

const NOTHING_PAINTED = encodeLabels(UNPAINTED);

const versionQuery = z.object({ version: versionParameter });
const listQuery = versionQuery.extend({ layerId: layerIdSchema, segmentId: segmentIdSchema.optional() });
const keysBody = listOf(z.string().regex(/^[^\0]{1,800}$/), { max: MAX_LABEL_BUCKETS_PER_REQUEST });

/** Painted buckets and the segment index, at any version. */
export function addVoxelRoutes(server: FastifyInstance, history: History): void {
  server.post(labelBucketsPath(":id"), { config: { needs: "read" } }, (request, reply) =>
    history.use(annotationIdOf(request), async (log) => {
      const voxels = await log.voxels(parseOr400(versionQuery, request.query).version ?? log.version);
      const parts: Uint8Array[] = [];
      for (const key of parseOr400(keysBody, request.body)) parts.push((await voxels.encoded(key)) ?? NOTHING_PAINTED);
      reply.type("application/octet-stream");
      return Buffer.from(joinParts(parts).buffer);
    }),
  );

  server.get(bucketListPath(":id"), { config: { needs: "read" } }, (request) =>
    history.use(annotationIdOf(request), async (log) => {
      const { version = log.version, layerId, segmentId } = parseOr400(listQuery, request.query);
      return (await log.voxels(version)).list(layerId, segmentId === undefined ? undefined : BigInt(segmentId));
    }),
  );
}
