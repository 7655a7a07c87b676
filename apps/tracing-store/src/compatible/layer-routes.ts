import {
  type Annotation,
  BUCKET_VOXELS,
  bucketKey,
  isUniform,
  readComposed,
  type VolumeLayer,
} from "@lamella/annotation";
import { writeVolumeZip } from "@lamella/annotation/node";
import { dtypeBytes } from "@lamella/geometry";
import type { AnnotationLog, History } from "@lamella/history";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { z } from "zod";
import type { DatasetFinder } from "../catalog/datasets";
import { annotationIdOf, HttpError, parseOr400, versionParameter } from "../http";
import { type ProtoContext, skeletonProto, volumeProto } from "./protos";
import { bucketRequestsSchema } from "./schemas";
import { addressIn } from "./volume-translation";

export const PROTOBUF = "application/x-protobuf";

const versionQuery = z.object({ version: versionParameter });
const zipQuery = z.object({ volumeDataZipFormat: z.enum(["wkw", "zarr3"]).default("wkw") });
const layerParameter = z.object({ tracingId: z.string() });

/** As WEBKNOSSOS does, these routes take a version that is out of range for the nearest one. */
export const versionAsked = (log: AnnotationLog, request: FastifyRequest, given?: number | null): number =>
  Math.max(
    log.earliestVersion,
    Math.min(log.version, given ?? parseOr400(versionQuery, request.query).version ?? log.version),
  );

function volumeIn({ volumes }: Annotation, request: FastifyRequest): VolumeLayer {
  const { tracingId } = parseOr400(layerParameter, request.params);
  const layer = volumes.get(tracingId);
  if (!layer) throw new HttpError(404, `This version of the annotation has no volume layer ${tracingId}`);
  return layer;
}

/** WEBKNOSSOS's routes that read one layer. The annotation is named by `?annotationId=`. */
export function addLayerRoutes(server: FastifyInstance, history: History, datasetOf: DatasetFinder): void {
  const atVersion = <Result>(
    request: FastifyRequest,
    work: (annotation: Annotation, log: AnnotationLog, version: number) => Promise<Result>,
    given?: number | null,
  ): Promise<Result> =>
    history.use(annotationIdOf(request), async (log) => {
      const version = versionAsked(log, request, given);
      return work(await log.read(version), log, version);
    });

  async function contextOf(log: AnnotationLog, version: number): Promise<ProtoContext> {
    const [first] = await log.notes({ newest: log.earliestVersion });
    return { version, created: first.time, datasetName: (await datasetOf(log.id)).dataset.name };
  }

  server.get("/tracings/skeleton/:tracingId", (request, reply) =>
    atVersion(request, async (annotation, log, version) => {
      const { tracingId } = parseOr400(layerParameter, request.params);
      if (tracingId !== annotation.skeletonLayer.id)
        throw new HttpError(404, `The annotation has no skeleton layer ${tracingId}`);
      const message = skeletonProto(annotation, await contextOf(log, version));
      return reply.type(PROTOBUF).send(message);
    }),
  );

  server.get("/tracings/volume/:tracingId", (request, reply) =>
    atVersion(request, async (annotation, log, version) => {
      const layer = volumeIn(annotation, request);
      const painted = await (await log.voxels(version)).largestId(layer.id);
      const message = volumeProto(annotation, layer, painted, await contextOf(log, version));
      return reply.type(PROTOBUF).send(message);
    }),
  );

  server.post("/tracings/volume/:tracingId/data", async (request, reply) => {
    const asked = parseOr400(bucketRequestsSchema, request.body);
    const answer = async (annotation: Annotation, log: AnnotationLog): Promise<Buffer> => {
      const layer = volumeIn(annotation, request);
      const addresses = asked.map((bucket) => addressIn(layer, bucket));
      const labels = await annotation.buckets.read(addresses.map(bucketKey));
      // The client reads a missing bucket from the fallback layer, which still has the erased segments.
      const hidesFallback = layer.fallbackLayer !== null && layer.erasedIds.length > 0;
      const isMissing = labels.map((own) => isUniform(own, null) && !hidesFallback);
      const voxels = await readComposed(
        annotation,
        layer,
        addresses.filter((_, index) => !isMissing[index]),
        {
          buckets: async (...request) => (await datasetOf(log.id)).fallback.buckets(...request),
        },
      );
      const missing = isMissing.flatMap((flag, index) => (flag ? index : []));
      reply.header("MISSING-BUCKETS", `[${missing.join(", ")}]`).type("application/octet-stream");
      const zeros = new Uint8Array(BUCKET_VOXELS * dtypeBytes(layer.dtype));
      return Buffer.concat(voxels.map((bytes) => bytes ?? zeros));
    };
    return atVersion(request, answer, asked[0]?.version);
  });

  server.get("/tracings/volume/:tracingId/allDataZip", (request, reply) =>
    atVersion(request, async (annotation, log) => {
      const [{ volumeDataZipFormat: format }, { dataset, fallback }] = [
        parseOr400(zipQuery, request.query),
        await datasetOf(log.id),
      ];
      const zip = await writeVolumeZip(annotation, volumeIn(annotation, request), {
        context: { dataset },
        format,
        fallback,
      });
      return reply.type("application/zip").send(zip);
    }),
  );
}
