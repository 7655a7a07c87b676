import { type Annotation, type Author, counted, type VersionNote } from "@lamella/annotation";
import type { Fossil } from "@lamella/fossil";
import { AnnotationLog } from "./annotation-log";
import { firstSnapshotPuts } from "./checkout";
import { keys, UNREPORTED_PREFIX } from "./records";

export interface HistoryOptions {
  /** A failure in the background, such as that of a snapshot. No edit is lost by one. */
  onError(error: unknown): void;
  onCommit?(annotationId: string): void;
  /** How long an annotation stays in memory after its last use. */
  readonly keepMs?: number;
}

interface Held {
  readonly log: Promise<AnnotationLog>;
  users: number;
  timer?: NodeJS.Timeout;
}

/** All annotations of one store. Each has at most one `AnnotationLog`, for as long as it is used. */
export class History {
  readonly #held = new Map<string, Held>();

  constructor(
    private readonly fossil: Fossil,
    private readonly options: HistoryOptions,
  ) {}

  /** Stores version 0, whole or not at all. Undefined if the id is taken. */
  async create(id: string, annotation: Annotation, author: Author): Promise<VersionNote | undefined> {
    const { treeCount, nodeCount } = annotation.skeleton.statistics;
    const content = treeCount > 0 ? ` with ${counted(treeCount, "tree")} and ${counted(nodeCount, "node")}` : "";
    const note = { version: 0, author, time: Date.now(), text: `Created the annotation${content}` };
    const puts = [...firstSnapshotPuts(id, annotation), keys.note(id).put(0, note)];
    return (await this.fossil.write({ puts, conditions: [{ key: keys.note(id).key, newest: null }] }))
      ? note
      : undefined;
  }

  /** Makes `id` a duplicate of a version of `source`. False if the id is taken. */
  async duplicate(
    source: AnnotationLog,
    id: string,
    { version = source.version, keepHistory = true } = {},
  ): Promise<boolean> {
    const puts = await source.duplicatePuts(id, version, keepHistory);
    return this.fossil.write({ puts, conditions: [{ key: keys.note(id).key, newest: null }] });
  }

  /** The log is valid until `work` ends. Throws a `MissingError` for an unknown id. */
  async use<Result>(id: string, work: (log: AnnotationLog) => Promise<Result>): Promise<Result> {
    const held = this.#held.get(id) ?? this.#load(id);
    held.users++;
    clearTimeout(held.timer);
    try {
      return await work(await held.log);
    } finally {
      if (--held.users === 0)
        held.timer = setTimeout(() => this.#unload(id, held), this.options.keepMs ?? 60_000).unref();
    }
  }

  /** The annotations with commits that `markReported` has not covered, also from before a restart. */
  async *unreported(): AsyncIterable<string> {
    for await (const { key } of this.fossil.scan(UNREPORTED_PREFIX)) yield key.slice(UNREPORTED_PREFIX.length);
  }

  /** Does nothing if `version` is no longer the newest. */
  async markReported(id: string, version: number): Promise<void> {
    await this.fossil.write({
      puts: [],
      deletes: [{ key: keys.unreported(id).key, version: 0 }],
      conditions: [{ key: keys.note(id).key, newest: version }],
    });
  }

  /** Waits for all writes. The store itself stays open. */
  async close(): Promise<void> {
    await Promise.all(Array.from(this.#held, ([id, held]) => this.#unload(id, held)));
  }

  #load(id: string): Held {
    const held: Held = { log: AnnotationLog.open(this.fossil, id, this.options.onError), users: 0 };
    this.#held.set(id, held);
    held.log.then(
      (log) => log.subscribe(() => this.options.onCommit?.(id)),
      () => this.#held.delete(id),
    );
    return held;
  }

  async #unload(id: string, held: Held): Promise<void> {
    const log = await held.log.catch(() => undefined);
    await log?.settle();
    if (held.users === 0 && this.#held.get(id) === held) this.#held.delete(id);
  }
}
