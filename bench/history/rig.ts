import { fork } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  Annotation,
  applyActions,
  bucketsIn,
  newVolumeLayer,
  paintAction,
  runsOf,
  SyncClient,
} from "@lamella/annotation";
import {
  createStoredAnnotation,
  livePath,
  readStoredAnnotation,
  storedVoxels,
  type TracingStoreAccess,
} from "@lamella/contracts";
import { signGrant } from "@lamella/contracts/node";
import type { Vec3 } from "@lamella/geometry";
import { WebSocket } from "ws";

const SECRET = randomBytes(16).toString("hex");
const USER = { id: "a".repeat(24), name: "Benchmark" };

export const newId = (): string => randomBytes(12).toString("hex");

export async function milliseconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** A running tracing-store, reached as the browser and the web app reach it. */
export class Rig {
  readonly access: TracingStoreAccess;
  readonly #clients: SyncClient[] = [];

  private constructor(
    readonly url: string,
    /** On the same disk as the store. */
    readonly folder: string,
  ) {
    this.access = { url, grant: () => signGrant({ kind: "service" }, SECRET) };
  }

  static async run(work: (rig: Rig) => Promise<void>): Promise<void> {
    const folder = mkdtempSync(join(tmpdir(), "lamella-bench-"));
    const store = fork(new URL("./store.ts", import.meta.url), [join(folder, "fossil"), SECRET]);
    const rig = new Rig((await once(store, "message"))[0], folder);
    try {
      await work(rig);
    } finally {
      for (const client of rig.#clients) client.stop();
      store.disconnect();
      await once(store, "exit");
      rmSync(folder, { recursive: true });
    }
  }

  async create(annotation = new Annotation()): Promise<string> {
    const id = newId();
    await createStoredAnnotation(this.access, { id, annotation, author: USER });
    return id;
  }

  grant(annotationId: string): string {
    return signGrant({ kind: "annotation", annotationId, user: USER, access: "write" }, SECRET);
  }

  /** The browser's client, with no outbox. */
  async connect(id: string): Promise<SyncClient> {
    const client = new SyncClient({
      outbox: { list: async () => [], add: () => undefined, remove: () => undefined },
      onRefused(_, reason) {
        throw new Error(reason);
      },
      transport: {
        grant: async () => this.grant(id),
        load: async (version) => (await readStoredAnnotation(this.access, id, version)).annotation,
        voxels: (version) => storedVoxels(this.access, id, version),
        connect: (events) => {
          const socket = new WebSocket(this.url + livePath(id));
          socket.on("open", events.opened).on("close", events.closed).on("error", events.closed);
          socket.on("message", (data) => events.message(JSON.parse(String(data))));
          return { send: (message) => socket.send(JSON.stringify(message)), close: () => socket.close() };
        },
      },
    });
    this.#clients.push(client);
    client.start();
    await client.until(() => client.isReady);
    return client;
  }
}

export const saved = (client: SyncClient): Promise<void> => client.until(() => client.pendingCount === 0);

/** An annotation whose layer `v` spans 100 × 100 × 10 buckets at five mags, and has paint in a block of them. */
export function paintedAnnotation(buckets: Vec3): Annotation {
  const annotation = new Annotation();
  const mags = [1, 2, 4, 8, 16].map((factor): Vec3 => [factor, factor, factor]);
  const boundingBox = { topLeft: [0, 0, 0], size: [3200, 3200, 320] } as const;
  const layer = newVolumeLayer(annotation, [{ name: "em", category: "color", dtype: "uint8", boundingBox, mags }]);
  applyActions(annotation, [{ type: "addVolumeLayer", layer: { ...layer, id: "v" } }]);
  const slabs = Uint8Array.from({ length: 32 ** 3 }, (_, at) => at >> 13);
  const positions = [
    ...bucketsIn({ topLeft: [0, 0, 0], size: [32 * buckets[0], 32 * buckets[1], 32 * buckets[2]] }, [1, 1, 1]),
  ];
  const pattern = runsOf(slabs, Number);
  while (positions.length > 0) {
    const patches = positions.splice(0, 10_000).map((position) => {
      const first = 1 + 4 * (position[0] + 100 * position[1]);
      return [position, { ...pattern, values: pattern.values.map((slab) => BigInt(first + slab)) }] as const;
    });
    applyActions(annotation, [paintAction({ layerId: "v" }, patches)]);
  }
  return annotation;
}
