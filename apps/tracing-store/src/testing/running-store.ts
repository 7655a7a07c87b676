import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Annotation, toPlain } from "@lamella/annotation";
import { SMALL_LAYER } from "@lamella/annotation/testing";
import { createStoredAnnotation, readStoredAnnotation, storedVoxels } from "@lamella/contracts";
import { signGrant } from "@lamella/contracts/node";
import { openLmdbFossil } from "@lamella/fossil";
import { createTracingStore } from "../server";

const secret = "s".repeat(32);
export const person = (letter) => ({ id: letter.repeat(24), name: `User ${letter}` });

/** Nothing serves its voxels: tests of fallback layers run against the whole server. */
export const dataset = {
  id: "d".repeat(24),
  name: "cortex",
  voxelSize: [4, 4, 40],
  unit: "nanometer",
  layers: [SMALL_LAYER],
};

export const grantFor = (annotationId, letter = "a", access = "write", lifetimeMs?) =>
  signGrant({ kind: "annotation", annotationId, user: person(letter), access }, secret, lifetimeMs);

/** A tracing-store on a real store and port. Its catalog knows the tokens `write` and `read`, and keeps summaries. */
export async function startStore() {
  const folder = mkdtempSync(join(tmpdir(), "lamella-tracing-"));
  const catalog = {
    isDown: false,
    summaries: new Map(),
    async storeSummary(summary) {
      if (catalog.isDown) throw new Error("down for this test");
      catalog.summaries.set(summary.annotationId, summary);
    },
    datasetOf: async () => ({ dataset, directory: dataset.name }),
    recordDuplicate: async ({ summary }) => void catalog.summaries.set(summary.annotationId, summary),
    grantForToken: async ({ token, annotationId }) =>
      ["write", "read"].includes(token) ? { grant: grantFor(annotationId, "a", token) } : { refused: "unknown token" },
  };
  const launch = async () => {
    const fossil = openLmdbFossil(folder);
    const server = await createTracingStore({ fossil, secret, catalog });
    const url = await server.listen({ host: "127.0.0.1", port: 0 });
    return { url, server, close: () => server.close().then(() => fossil.close()) };
  };
  let running = await launch();
  const asService = () => ({ url: running.url, grant: signGrant({ kind: "service" }, secret) });
  return {
    catalog,
    get url() {
      return running.url;
    },
    async create(annotation = new Annotation()) {
      const id = randomBytes(12).toString("hex");
      const summary = await createStoredAnnotation(asService(), { id, annotation, author: person("a") });
      return { id, layerId: summary.layers[0].id };
    },
    load: (id, version?) => readStoredAnnotation(asService(), id, version),
    voxels: (id, version) => storedVoxels(asService(), id, version),
    plain: async (id, version?) => toPlain((await readStoredAnnotation(asService(), id, version)).annotation),
    sockets: () => running.server.websocketServer.clients,
    async restart() {
      await running.close();
      running = await launch();
    },
    async stop() {
      await running.close();
      rmSync(folder, { recursive: true });
    },
  };
}
