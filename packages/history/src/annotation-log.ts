import {
  ActionError,
  type Annotation,
  type Author,
  applyActions,
  type Entry,
  type IdKind,
  type IdRange,
  type NamedVersion,
  refuse,
  type SegmentIdRange,
  type Transaction,
  type VersionNote,
} from "@lamella/annotation";
import type { Fossil, Versioned } from "@lamella/fossil";
import { type Checkout, checkOut } from "./checkout";
import { flatten, isTooLong } from "./flatten";
import { leaseIds, leaseSegmentIds, releaseIds } from "./leases";
import { Lineage } from "./lineage";
import { NoteIndex } from "./note-index";
import { type Answer, keys, type LeaseRecord, MissingError, type Origin } from "./records";
import { resolveReversal } from "./reversal";
import { stageActions, type Told } from "./stage-actions";
import { StoredVoxels } from "./stored-voxels";
import { Versions } from "./versions";

export interface CommitRequest {
  readonly id: string;
  readonly author: Author;
  /** Makes the transaction from the newest state, which it must leave as it is. May throw an `ActionError`. */
  prepare(annotation: Annotation): Transaction | Promise<Transaction>;
  /** The version that the transaction must become. Such a request's refusal is not remembered. */
  readonly strictVersion?: number;
  readonly original?: unknown;
}

export type Outcome =
  | { readonly status: "committed"; readonly version: number; readonly isRepeat?: true }
  | { readonly status: "refused"; readonly reason: string }
  | { readonly status: "conflict"; readonly expectedVersion: number };

interface Waiting {
  readonly request: CommitRequest;
  resolve(outcome: Outcome): void;
  reject(error: unknown): void;
}

/** Transactions that are applied to the head, and go to disk together. */
interface Group {
  head: Checkout;
  readonly entries: Entry[];
  readonly puts: Versioned[];
  readonly answers: Map<string, Answer>;
  /** Takes them back, last one first. */
  readonly undo: (() => void)[];
}

/** What one open annotation keeps of its buckets: about 8 MB. */
const BUCKET_BUDGET_IN_RUNS = 500_000;

const MAX_NAMES = 1000;

const outcomeOf = (answer: Answer): Outcome =>
  "version" in answer
    ? { status: "committed", version: answer.version }
    : { status: "refused", reason: answer.refused };

/** One annotation's versions. Commits and reads of the newest state take turns, so nobody sees what is not on disk. */
export class AnnotationLog extends Versions {
  readonly index = new NoteIndex(this);
  #head: Checkout;
  #newest: VersionNote;
  #turn: Promise<unknown> = Promise.resolve();
  #waiting: Waiting[] = [];
  #snapshotting?: Promise<void>;
  #flattening?: Promise<void>;
  #wasRestored = false;
  readonly #listeners = new Set<(entry: Entry) => void>();

  private constructor(
    id: string,
    fossil: Fossil,
    private readonly onError: (error: unknown) => void,
    { head, newest, origin }: { head: Checkout; newest: VersionNote; origin: Origin },
  ) {
    super(id, fossil, origin);
    this.#head = this.#supplied(head);
    this.#newest = newest;
    this.#flattenIfDue();
  }

  static async open(fossil: Fossil, id: string, onError: (error: unknown) => void): Promise<AnnotationLog> {
    const row = await fossil.get(keys.note(id).key);
    if (!row) throw new MissingError(`Annotation ${id} does not exist`);
    const origin = (await keys.origin(id).get(fossil)) ?? { ancestors: [], earliest: 0 };
    const head = await checkOut(fossil, id, row.version);
    return new AnnotationLog(id, fossil, onError, { head, newest: keys.note(id).read(row), origin });
  }

  get version(): number {
    return this.#newest.version;
  }

  /** Called for each entry, in order, once it is on disk. */
  subscribe(listener: (entry: Entry) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Runs `look` while nothing is committed. It must not change or keep the annotation. */
  withNewest<Result>(look: (annotation: Annotation, note: VersionNote) => Result | Promise<Result>): Promise<Result> {
    return this.#inTurn(async () => look(this.#head.annotation, this.#newest));
  }

  answerTo(authorId: string, transactionId: string): Promise<Answer | undefined> {
    return keys.answer(this.id, authorId, transactionId).get(this.fossil);
  }

  /** Newest first. */
  async names(): Promise<NamedVersion[]> {
    return (await keys.names(this.id).get(this.fossil)) ?? [];
  }

  /** An empty name removes it. A name takes no version, and a restore leaves it. */
  nameVersion(version: number, name: string): Promise<void> {
    return this.#inTurn(async () => {
      const obstacle = this.obstacleTo(version);
      if (obstacle) refuse(obstacle);
      const names = (await this.names()).filter((named) => named.version !== version);
      if (name && names.push({ version, name }) > MAX_NAMES) refuse(`At most ${MAX_NAMES} versions can have a name`);
      names.sort((a, b) => b.version - a.version);
      await this.fossil.write({ puts: [keys.names(this.id).put(0, names)] });
    });
  }

  /** Resolves once the outcome is on disk. Requests that wait together share one write. */
  commit(request: CommitRequest): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.push({ request, resolve, reject }) === 1) void this.#inTurn(() => this.#commitWaiting());
    });
  }

  lease(kind: IdKind, count: number): Promise<IdRange> {
    return this.#changeLeases((record) => leaseIds(record, this.#head.annotation, kind, count));
  }

  leaseSegments(layerId: string, count: number, above: bigint): Promise<SegmentIdRange> {
    return this.#changeLeases(async (record) => {
      const painted = await (await this.voxels(this.version)).largestId(layerId);
      return leaseSegmentIds(record, this.#head.annotation, { layerId, count, above: [above, painted] });
    });
  }

  release(ranges: readonly IdRange[], segments: readonly SegmentIdRange[] = []): Promise<void> {
    return this.#changeLeases((record) => releaseIds(record, ranges, segments));
  }

  /** Resolves when no commit, snapshot or flattening is under way. */
  async settle(): Promise<void> {
    for (let turn: unknown; turn !== this.#turn || this.#snapshotting || this.#flattening; ) {
      turn = this.#turn;
      await Promise.all([turn, this.#snapshotting, this.#flattening]);
    }
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => undefined);
    return result;
  }

  /** Lets a head load buckets. What a group has changed stays in memory until it is on disk. */
  #supplied(head: Checkout): Checkout {
    const { buckets } = head.annotation;
    const stored = (): StoredVoxels => new StoredVoxels(head.lineage);
    buckets.supplyBy({
      list: (layerId, segmentId) => stored().list(layerId, segmentId),
      fetch: async (keys) => buckets.receive(keys, await stored().buckets(keys)),
    });
    return head;
  }

  #changeLeases<Result>(change: (record: LeaseRecord) => Result | Promise<Result>): Promise<Result> {
    return this.#inTurn(async () => {
      const key = keys.leases(this.id);
      const next = (await key.get(this.fossil)) ?? {};
      const result = await change(next);
      await this.fossil.write({ puts: [key.put(0, next)] });
      return result;
    });
  }

  async #commitWaiting(): Promise<void> {
    const waiting = this.#waiting;
    this.#waiting = [];
    while (waiting.length > 0) {
      const group: Group = { head: this.#head, entries: [], puts: [], answers: new Map(), undo: [] };
      const taken: Waiting[] = [];
      try {
        const outcomes: Outcome[] = [];
        // A group ends where a snapshot is due, which keeps the tail bounded under any load.
        for (const next of waiting) {
          if (taken.length > 0 && group.head.isSnapshotDue) break;
          taken.push(next);
          const outcome = await this.#stage(next.request, group);
          if (outcome) outcomes.push(outcome);
          else if (taken.pop()) break;
        }
        await this.#write(group);
        for (const [index, { resolve }] of taken.entries()) resolve(outcomes[index]);
      } catch (error) {
        for (const undo of group.undo.reverse()) undo();
        for (const { reject } of taken) reject(error);
      }
      waiting.splice(0, taken.length);
      if (this.#wasRestored) this.#flattenIfDue();
      await this.#snapshotIfDue();
    }
  }

  /** Undefined if the request has to wait until the group is on disk. */
  async #stage(request: CommitRequest, group: Group): Promise<Outcome | undefined> {
    const { id, author, strictVersion, original } = request;
    const answerKey = keys.answer(this.id, author.id, id);
    const earlier = group.answers.get(answerKey.key) ?? (await this.answerTo(author.id, id));
    if (earlier) return { ...outcomeOf(earlier), ...("version" in earlier && { isRepeat: true }) };
    const version = this.version + group.entries.length + 1;
    if (strictVersion !== undefined && strictVersion !== version)
      return { status: "conflict", expectedVersion: version };

    let answer: Answer = { version };
    try {
      let transaction = await request.prepare(group.head.annotation);
      if (transaction.kind !== "restore" && transaction.reverses) {
        if (group.answers.size > 0) return undefined;
        const step = { answer: await this.answerTo(author.id, transaction.reverses.id), authorId: author.id };
        transaction = await resolveReversal(this, transaction, transaction.reverses, step);
      }
      if (transaction.kind === "restore" && group.entries.length > 0) return undefined;
      const told =
        transaction.kind === "restore"
          ? await this.#stageRestore(transaction, version, group)
          : await this.#stageEdit(transaction, version, group);
      const note = { version, author, time: Date.now(), ...told };
      const record = keys.log(this.id).put(version, { transaction, original });
      group.head.countTransaction(record.value.length);
      group.puts.push(record, keys.note(this.id).put(version, note));
      group.entries.push({ note, transaction });
    } catch (error) {
      if (!(error instanceof ActionError)) throw error;
      answer = { refused: error.message };
      if (strictVersion !== undefined) return outcomeOf(answer);
    }
    group.answers.set(answerKey.key, answer);
    group.puts.push(answerKey.put(0, answer));
    return outcomeOf(answer);
  }

  async #stageEdit(edit: Parameters<typeof stageActions>[1], version: number, group: Group): Promise<Told> {
    const { annotation } = group.head;
    const { told, inverse, puts } = await stageActions(annotation, edit, { owner: this.id, version });
    group.undo.push(() => applyActions(annotation, inverse));
    for (const put of puts) group.puts.push(put);
    return told;
  }

  /** Copies nothing: the new version's lineage is that of the old one. */
  async #stageRestore(
    { version: target, onlyAfter }: Extract<Transaction, { kind: "restore" }>,
    version: number,
    group: Group,
  ): Promise<Told> {
    const obstacle = this.obstacleTo(target);
    if (obstacle) refuse(obstacle);
    if (onlyAfter !== undefined && onlyAfter !== this.version)
      refuse("The restore stays, because changes have been made since");
    group.head = this.#supplied(await this.checkOut(target));
    const { spans } = group.head.lineage;
    group.head.lineage = new Lineage(this.fossil, [{ owner: this.id, from: version, to: version }, ...spans]);
    group.puts.push(keys.lineage(this.id).put(version, spans));
    return { text: `Restored version ${target}` };
  }

  async #write({ head, entries, puts }: Group): Promise<void> {
    if (puts.length === 0) return;
    if (entries.length > 0) puts.push(keys.unreported(this.id).put(0, null));
    const conditions = [{ key: keys.note(this.id).key, newest: this.version }];
    if (!(await this.fossil.write({ puts, conditions }))) {
      throw new Error(`Another process has written to annotation ${this.id}: run one tracing-store on a data folder`);
    }
    this.#wasRestored ||= head !== this.#head;
    this.#head = head;
    head.lineage = head.lineage.upTo(this.version + entries.length);
    head.annotation.buckets.trim(BUCKET_BUDGET_IN_RUNS);
    for (const entry of entries) {
      this.#newest = entry.note;
      for (const listener of this.#listeners) {
        try {
          listener(entry);
        } catch (error) {
          this.onError(error);
        }
      }
    }
  }

  #flattenIfDue(): void {
    const head = this.#head;
    if (this.#flattening || !isTooLong(head.lineage)) return;
    this.#flattening = flatten(this.fossil, this.id, head.lineage.spans[0].from)
      .then(() => {
        head.lineage = new Lineage(this.fossil, head.lineage.spans.slice(0, 1));
      }, this.onError)
      .finally(() => {
        this.#flattening = undefined;
      });
  }

  /** Waits only for the snapshot before this one. One follows each restore, so that no tail spans many. */
  async #snapshotIfDue(): Promise<void> {
    if (!this.#head.isSnapshotDue && !this.#wasRestored) return;
    await this.#snapshotting;
    this.#wasRestored = false;
    this.#snapshotting = this.#head
      .writeSnapshot(this.fossil, this.id, this.version)
      .catch(this.onError)
      .finally(() => {
        this.#snapshotting = undefined;
      });
  }
}
