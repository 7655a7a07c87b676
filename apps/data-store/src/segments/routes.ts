import { Readable } from "node:stream";
import { FrameKind, fragmentRequestSchema, type MeshManifest, segmentBucketsRequestSchema } from "@lamella/contracts";
import { type Layer, precomputedMesh, storedBuckets } from "@lamella/dataset/node";
import { isFloatDtype } from "@lamella/geometry";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { frame, framesOf } from "../voxels/frames";
import type { OpenDataset } from "../voxels/open-datasets";
import { layerOf, MAX_BODY_BYTES, parsed, type Route, refuse } from "../voxels/requests";
import { ScannedIndexes } from "./scanned-indexes";

const SEGMENT = "/data/datasets/:id/layers/:layer/segments/:segment";

interface Gate {
  granted(request: FastifyRequest<Route>): Promise<OpenDataset>;
  reasonOf(error: unknown): string;
}

/** Serves where a segment lies, and its precomputed mesh. */
export async function segments(app: FastifyInstance, { granted, reasonOf }: Gate): Promise<void> {
  const scanned = new ScannedIndexes();

  async function segmentOf(request: FastifyRequest<Route>): Promise<{ layer: Layer; id: bigint }> {
    const open = await granted(request);
    const { layer: name, segment = "" } = request.params;
    const layer = layerOf(open, name, 0);
    if (layer.category !== "segmentation" || layer.numChannels > 1 || isFloatDtype(layer.dtypePerChannel)) {
      refuse(400, `The layer "${name}" is not a segmentation of one channel of integers`);
    }
    const id = /^-?\d{1,20}$/.test(segment) ? BigInt(segment) : undefined;
    if (id === undefined || id >= 2n ** 64n || id < -(2n ** 63n)) refuse(400, `"${segment}" is not a segment's id`);
    return { layer, id };
  }

  app.post<Route>(`${SEGMENT}/buckets`, { bodyLimit: MAX_BODY_BYTES }, async (request) => {
    const { layer, id } = await segmentOf(request);
    const { at } = parsed(segmentBucketsRequestSchema, request.body);
    const stored = await storedBuckets(layer, id);
    const index = stored ? undefined : await scanned.get(layer, at);
    return { buckets: stored ?? (index ? (index.get(id) ?? []) : null) };
  });

  app.get<Route>(`${SEGMENT}/mesh`, async (request): Promise<MeshManifest | null> => {
    const { layer, id } = await segmentOf(request);
    const mesh = await precomputedMesh(layer, id);
    return mesh ? { encoding: mesh.encoding, steps: mesh.steps, version: mesh.version, levels: mesh.levels } : null;
  });

  app.post<Route>(`${SEGMENT}/mesh/fragments`, { bodyLimit: MAX_BODY_BYTES }, async (request, reply) => {
    const { layer, id } = await segmentOf(request);
    const { version, fragments } = parsed(fragmentRequestSchema, request.body);
    const mesh = await precomputedMesh(layer, id);
    if (mesh?.version !== version) refuse(409, `The mesh of segment ${id} has changed. Reload it`);
    const unknown = fragments.find(({ level, index }) => !mesh.levels[level]?.fragments[index]);
    if (unknown) refuse(404, `The mesh of segment ${id} has no fragment ${unknown.index} at level ${unknown.level}`);
    const frames = framesOf(
      fragments,
      async ({ level, index }) => frame(FrameKind.raw, await mesh.readFragment(level, index)),
      reasonOf,
    );
    return reply.type("application/octet-stream").send(Readable.from(frames, { objectMode: false }));
  });
}
