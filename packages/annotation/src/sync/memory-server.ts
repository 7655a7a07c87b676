import { applyActions, applyAndDescribe } from "../actions/reducer";
import { decodeAnnotation, encodeAnnotation } from "../encoding/pieces";
import type { Annotation } from "../model/annotation";
import { ActionError } from "../model/errors";
import { highestId, type IdKind } from "../tools/merge";
import type { VoxelSource } from "../volume/bucket-store";
import { segmentIdsIn } from "../volume/runs";
import type { Connection, ConnectionEvents } from "./link";
import { type Author, type ClientMessage, type Entry, type ServerMessage, transactionSchema } from "./protocol";

/** Stands in for the tracing-store where nothing is to be saved: in a sandbox, and in a temporary merged view. */
export class MemoryServer {
  readonly #first: Uint8Array;
  readonly #entries: Entry[] = [];
  #head: Annotation;
  readonly #nextIds: Partial<Record<IdKind, number>> = {};
  readonly #nextSegmentIds = new Map<string, bigint>();
  #parts = "";

  /** `annotation` has all its voxels in memory, and belongs to this server from now on. */
  constructor(
    annotation: Annotation,
    private readonly author: Author,
  ) {
    this.#first = encodeAnnotation(annotation);
    this.#head = annotation;
  }

  async grant(): Promise<string> {
    return "";
  }

  async load(version: number): Promise<Annotation> {
    const annotation = this.#build(version);
    annotation.buckets.readFrom(this.voxels(version));
    return annotation;
  }

  voxels(version: number): VoxelSource {
    const stored = (): Annotation => (version === this.#entries.length ? this.#head : this.#build(version));
    return {
      buckets: (keys) => stored().buckets.read(keys),
      list: (layerId, segmentId) => stored().buckets.list(layerId, segmentId),
    };
  }

  connect(events: ConnectionEvents): Connection {
    queueMicrotask(events.opened);
    const answer = (message: ServerMessage): void => queueMicrotask(() => events.message(message));
    return { send: (message) => this.#take(message, answer), close: () => undefined };
  }

  #build(version: number): Annotation {
    const annotation = decodeAnnotation(this.#first);
    for (const { transaction } of this.#entries.slice(0, version))
      if (transaction.kind !== "restore") applyActions(annotation, transaction.actions);
    return annotation;
  }

  #take(message: ClientMessage, answer: (message: ServerMessage) => void): void {
    if (message.type === "hello") {
      const committed = message.pending.filter((id) => this.#entries.some(({ transaction }) => transaction.id === id));
      const missed = message.version === null ? null : this.#entries.slice(message.version);
      answer({
        type: "welcome",
        version: this.#entries.length,
        earliestVersion: 0,
        access: "write",
        committed,
        missed,
      });
    } else if (message.type === "grant") {
      answer({ type: "access", access: "write" });
    } else if (message.type === "part") {
      const text = this.#parts + message.text;
      this.#parts = message.isLast ? "" : text;
      answer({ type: "partArrived" });
      if (message.isLast) this.#take(JSON.parse(text), answer);
    } else if (message.type === "commit") {
      answer(this.#commit(message.transaction));
    } else if (message.type === "lease") {
      const { kind, count } = message;
      const first = this.#nextIds[kind] ?? highestId(this.#head, kind) + 1;
      this.#nextIds[kind] = first + count;
      answer({ type: "lease", kind, first, end: first + count });
    } else if (message.type === "leaseSegments") {
      const { layerId, count, above } = message;
      const next = this.#nextSegmentIds.get(layerId) ?? 0n;
      const first = next > BigInt(above) ? next : this.#largestId(layerId, BigInt(above)) + 1n;
      this.#nextSegmentIds.set(layerId, first + BigInt(count));
      answer({ type: "segmentLease", layerId, first: String(first), end: String(first + BigInt(count)) });
    }
  }

  #largestId(layerId: string, atLeast: bigint): bigint {
    let largest = atLeast;
    for (const [key, labels] of this.#head.buckets.painted())
      if (key.startsWith(`${layerId}/`)) for (const id of segmentIdsIn(labels)) if (id > largest) largest = id;
    return largest;
  }

  #commit(sent: { id: string }): ServerMessage {
    const transaction = transactionSchema.parse(sent);
    if (transaction.kind === "restore") return { type: "refused", id: sent.id, reason: "Nothing is saved here" };
    try {
      const { text } = applyAndDescribe(this.#head, transaction.actions).sentence;
      const note = { version: this.#entries.length + 1, author: this.author, time: Date.now(), text };
      this.#entries.push({ note, transaction });
      return { type: "entry", entry: { note, transaction } };
    } catch (error) {
      if (error instanceof ActionError) return { type: "refused", id: sent.id, reason: error.message };
      throw error;
    }
  }
}
