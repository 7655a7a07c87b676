import {
  type Action,
  ActionError,
  type Annotation,
  type Author,
  applyActions,
  applyAndDescribe,
  type Entry,
  highestId,
  type IdKind,
  type IdRange,
  refuse,
  type Transaction,
  type VersionNote,
} from "@lamella/annotation";
import type { Fossil, Versioned } from "@lamella/fossil";
import { type Checkout, checkOut } from "./checkout";
import { type Answer, keys, type LogRecord, MissingError } from "./records";

export interface CommitRequest {
  readonly id: string;
  readonly author: Author;
  /** Makes the transaction from the newest state, which it must leave as it is. May throw an `ActionError`. */
  prepare(annotation: Annotation): Transaction;
  /** The version that the transaction must become. Such a request's refusal is not remembered. */
  readonly strictVersion?: number;
  readonly original?: unknown;
}

export type Outcome =
  | { readonly status: "committed"; readonly version: number }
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

const outcomeOf = (answer: Answer): Outcome =>
  "version" in answer
    ? { status: "committed", version: answer.version }
    : { status: "refused", reason: answer.refused };

/** One annotation's versions. Commits and reads of the newest state take turns, so nobody sees what is not on disk. */
export class AnnotationLog {
  #head: Checkout;
  #newest: VersionNote;
  #turn: Promise<unknown> = Promise.resolve();
  #waiting: Waiting[] = [];
  #snapshotting?: Promise<void>;
  #wasRestored = false;
  readonly #listeners = new Set<(entry: Entry) => void>();

  private constructor(
    readonly id: string,
    private readonly fossil: Fossil,
    private readonly onError: (error: unknown) => void,
    head: Checkout,
    newest: VersionNote,
  ) {
    this.#head = head;
    this.#newest = newest;
  }

  static async open(fossil: Fossil, id: string, onError: (error: unknown) => void): Promise<AnnotationLog> {
    const row = await fossil.get(keys.note(id).key);
    if (!row) throw new MissingError(`Annotation ${id} does not exist`);
    const { checkout } = await checkOut(fossil, id, row.version);
    return new AnnotationLog(id, fossil, onError, checkout, keys.note(id).read(row));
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

  /** A copy of any version, which the caller may change. */
  async read(version: number): Promise<Annotation> {
    if (version > this.version) throw new MissingError(this.#noSuchVersion(version));
    return (await checkOut(this.fossil, this.id, version)).checkout.annotation;
  }

  /** Newest first. */
  async notes(range: { oldest?: number; newest: number; limit?: number }): Promise<VersionNote[]> {
    const key = keys.note(this.id);
    return (await this.fossil.versions(key.key, range)).map((row) => key.read(row));
  }

  /** Oldest first. Version 0 has no entry. */
  async entries(oldest: number, newest: number): Promise<(Entry & LogRecord)[]> {
    const key = keys.log(this.id);
    const rows = await this.fossil.versions(key.key, { oldest, newest });
    const notes = await this.notes({ oldest: Math.max(1, oldest), newest: rows[0]?.version ?? 0 });
    return rows.map((row, index) => ({ ...key.read(row), note: notes[index] })).reverse();
  }

  async answerTo(authorId: string, transactionId: string): Promise<Answer | undefined> {
    const key = keys.answer(this.id, authorId, transactionId);
    const row = await this.fossil.get(key.key);
    return row && key.read(row);
  }

  /** Resolves once the outcome is on disk. Requests that wait together share one write. */
  commit(request: CommitRequest): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.push({ request, resolve, reject }) === 1) void this.#inTurn(() => this.#commitWaiting());
    });
  }

  /** Ids that no other lease has, above all that are in use. */
  lease(kind: IdKind, count: number): Promise<IdRange> {
    return this.#changeLeases((next) => {
      const first = Math.max(next[kind] ?? 0, highestId(this.#head.annotation, kind) + 1);
      next[kind] = Math.min(Number.MAX_SAFE_INTEGER, first + count);
      return { kind, first, end: next[kind] };
    });
  }

  /** Takes back those ranges after which nothing has been leased. */
  release(ranges: readonly IdRange[]): Promise<void> {
    return this.#changeLeases((next) => {
      for (const { kind, first, end } of ranges) if (next[kind] === end && first < end) next[kind] = first;
    });
  }

  /** Resolves when no commit or snapshot is under way. */
  async settle(): Promise<void> {
    for (let turn: unknown; turn !== this.#turn || this.#snapshotting; ) {
      turn = this.#turn;
      await Promise.all([turn, this.#snapshotting]);
    }
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => undefined);
    return result;
  }

  #noSuchVersion(version: number): string {
    return `Version ${version} does not exist: the newest is ${this.version}`;
  }

  #changeLeases<Result>(change: (next: Partial<Record<IdKind, number>>) => Result): Promise<Result> {
    return this.#inTurn(async () => {
      const key = keys.leases(this.id);
      const row = await this.fossil.get(key.key);
      const next = row ? key.read(row) : {};
      const result = change(next);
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
      await this.#snapshotIfDue();
    }
  }

  /** Undefined if the request has to wait until the group is on disk. */
  async #stage(request: CommitRequest, group: Group): Promise<Outcome | undefined> {
    const { id, author, strictVersion, original } = request;
    const answerKey = keys.answer(this.id, author.id, id);
    const earlier = group.answers.get(answerKey.key) ?? (await this.answerTo(author.id, id));
    if (earlier) return outcomeOf(earlier);
    const version = this.version + group.entries.length + 1;
    if (strictVersion !== undefined && strictVersion !== version)
      return { status: "conflict", expectedVersion: version };

    let answer: Answer = { version };
    try {
      const transaction = request.prepare(group.head.annotation);
      if (transaction.kind === "restore" && group.entries.length > 0) return undefined;
      const told =
        transaction.kind === "restore"
          ? await this.#stageRestore(transaction, version, group)
          : stageActions(transaction.kind, transaction.actions, group);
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

  /** Copies nothing: the new version's lineage is that of the old one. */
  async #stageRestore(
    { version: target, onlyAfter }: Extract<Transaction, { kind: "restore" }>,
    version: number,
    group: Group,
  ): Promise<Pick<VersionNote, "text">> {
    if (target > this.version) refuse(this.#noSuchVersion(target));
    if (onlyAfter !== undefined && onlyAfter !== this.version)
      refuse("The restore stays, because changes have been made since");
    const { checkout, lineage } = await checkOut(this.fossil, this.id, target);
    group.head = checkout;
    group.puts.push(keys.lineage(this.id).put(version, lineage));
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

  /** Waits only for the snapshot before this one. A snapshot after a restore ends the lineage there. */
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

function stageActions(kind: string, actions: readonly Action[], group: Group): Pick<VersionNote, "text" | "position"> {
  const { annotation } = group.head;
  const { inverse, sentence } = applyAndDescribe(annotation, actions);
  group.undo.push(() => applyActions(annotation, inverse));
  return { text: kind === "edit" ? sentence.text : `${sentence.text} (${kind})`, position: sentence.position };
}
