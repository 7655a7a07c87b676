import type { Action } from "../actions/registry";
import { Annotation, randomUuid } from "../model/annotation";
import { refuse } from "../model/errors";
import type { IdKind, NextId } from "../tools/merge";
import { bucketsNeeded, requireFewPatches } from "../volume/needed-buckets";
import { Leases } from "./leases";
import { Link } from "./link";
import { LiveBuckets } from "./live-buckets";
import { Peers } from "./peers";
import {
  type Access,
  type Entry,
  MAX_PENDING_IN_HELLO,
  type Presence,
  type ServerMessage,
  type Transaction,
} from "./protocol";
import { Replica } from "./replica";
import { reversalOf } from "./reversal";
import { requireSendable } from "./sendable";
import type { SyncOptions } from "./sync-options";
import { type Direction, type Step, UndoStacks } from "./undo-stacks";

export type ConnectionState = "connecting" | "online" | "offline" | "no access";

/** Edits an annotation at once, and keeps it in step with the server, which decides the order of all edits. */
export class SyncClient {
  /** The server's newest version that this client has; null until it is loaded. */
  version: number | null = null;
  earliestVersion = 0;
  access: Access = "read";
  connection: ConnectionState = "connecting";
  readonly peers = new Peers();
  #presence?: Presence;
  readonly #replica = new Replica(new Annotation());
  readonly #stacks = new UndoStacks();
  readonly #leases = new Leases();
  readonly #buckets = new LiveBuckets({
    replica: this.#replica,
    version: () => this.version ?? 0,
    voxels: (version) => this.options.transport.voxels(version),
    undisturbed: (work) => this.#link.between(work),
  });
  readonly #listeners = new Set<() => void>();
  readonly #link: Link;

  constructor(private readonly options: SyncOptions) {
    const pendingIds = (): string[] =>
      this.#replica.pending.slice(0, MAX_PENDING_IN_HELLO).map((step) => step.transaction.id);
    this.#link = new Link(
      {
        connect: (events) => options.transport.connect(events),
        grant: async () => {
          if (this.connection !== "online") await this.#adoptOutbox();
          return options.transport.grant();
        },
      },
      {
        hello: (grant) => ({ type: "hello", grant, version: this.version, pending: pendingIds() }),
        message: async (message, isLive) => {
          if (message.type === "peer" || message.type === "left") this.peers.receive(message);
          else await this.#receive(message, isLive).finally(() => this.#changed());
        },
        lost: (cause) => {
          this.connection = cause;
          this.peers.clear();
          this.#changed();
        },
      },
      options.timing,
    );
  }

  /** Another object after a restore or a long absence. */
  get annotation(): Annotation {
    return this.#replica.annotation;
  }

  get pendingCount(): number {
    return this.#replica.pending.length;
  }

  /** Whether the annotation is loaded and, for someone who may edit, new things can get ids. */
  get isReady(): boolean {
    return this.version !== null && (this.access === "read" || this.#leases.isStocked(this.annotation));
  }

  /** Why an edit would be refused now. */
  get editingObstacle(): string | undefined {
    if (this.version === null) return "The annotation is still loading";
    if (this.connection === "no access") return "You no longer have access to this annotation";
    if (this.access === "read") return "You may view this annotation, but not edit it";
    return this.#isRestoring ? "A version is being restored" : undefined;
  }

  get #isRestoring(): boolean {
    return this.#replica.pending.at(-1)?.transaction.kind === "restore";
  }

  /** Called after every change of any kind. Returns the function that unsubscribes. */
  subscribe(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Resolves once `condition` holds. */
  until(condition: () => boolean): Promise<void> {
    return new Promise((resolve) => {
      const check = (): void => {
        if (!condition()) return;
        this.#listeners.delete(check);
        resolve();
      };
      this.#listeners.add(check);
      check();
    });
  }

  /** Connects, and sends what the outbox holds. It can follow `stop`. */
  start(): void {
    this.#link.open();
  }

  /** Asks now, rather than at the next renewal, what this person may do. */
  renewAccess(): void {
    const use = (grant: string | null): void => {
      if (grant !== null && this.connection === "online") this.#link.send({ type: "grant", grant });
    };
    // A failure shows at the next renewal.
    this.options.transport.grant().then(use, () => undefined);
  }

  /** Tells the others where this person is. */
  announce(presence: Presence): void {
    this.#presence = presence;
    if (this.connection === "online") this.#link.send({ type: "presence", presence });
  }

  stop(): void {
    const release = this.#leases.release();
    if (this.connection === "online" && this.access === "write") this.#link.send(release);
    this.#link.close();
    this.peers.clear();
    this.connection = "connecting";
  }

  readonly nextId: NextId = (kind) => {
    this.#requireEditable();
    return this.#leases.take(this.annotation, kind);
  };

  /** An id that nobody else has or will get. A new layer has none until `reserveSegmentIds` has resolved. */
  readonly nextSegmentId = (layerId: string): bigint => {
    this.#requireEditable();
    try {
      return this.#leases.segmentIds.take(this.annotation.volumes.layer(layerId));
    } finally {
      this.#requestIds();
    }
  };

  /** Makes sure that `nextId` can give this many ids. */
  reserveIds(counts: Partial<Record<IdKind, number>>): Promise<void> {
    this.#leases.ids.want(counts);
    return this.#stocked();
  }

  /** Makes sure that `nextSegmentId` can give this many ids. */
  reserveSegmentIds(layerId: string, count = 1): Promise<void> {
    this.#leases.segmentIds.want(layerId, count);
    return this.#stocked();
  }

  /** One transaction, and one undo step. Throws an `ActionError`, and changes nothing, if it does not fit. */
  edit(actions: Action[]): void {
    this.#submit({ id: randomUuid(), kind: "edit", actions });
  }

  /** `edit` for actions that paint. It first loads their buckets; if all are there, it edits before it returns. */
  async editVoxels(actions: Action[]): Promise<void> {
    this.#requireEditable();
    requireFewPatches(actions);
    while (this.#lacksBuckets(actions)) await this.#loadBuckets(actions);
    this.edit(actions);
  }

  restore(version: number): void {
    this.#submit({ id: randomUuid(), kind: "restore", version });
  }

  canReverse(direction: Direction): boolean {
    return this.#stacks.has(direction);
  }

  /** Undoes this client's last step, or redoes the last one undone, as a new transaction. */
  async reverse(direction: Direction): Promise<void> {
    // A restore is reversed by version number, so all before it must have been answered.
    const mustWait = (): boolean =>
      this.#isRestoring || (this.#stacks.peek(direction)?.transaction.kind === "restore" && this.pendingCount > 0);
    while (mustWait() && this.connection === "online")
      await this.until(() => !mustWait() || this.connection !== "online");
    const inverseOnTop = (): Action[] => this.#stacks.peek(direction)?.inverse ?? [];
    while (this.#lacksBuckets(inverseOnTop())) await this.#loadBuckets(inverseOnTop());
    this.#requireEditable();
    if (this.#stacks.peek(direction)?.transaction.kind === "restore") this.#requireOnline();
    try {
      const step = this.#stacks.take(direction);
      this.#submit(reversalOf(step, direction, this.version ?? 0, this.#replica.pending), direction);
    } finally {
      this.#changed();
    }
  }

  /** Takes on the edits of an earlier page, and of this person's other tabs, which may have been closed meanwhile. */
  async #adoptOutbox(): Promise<void> {
    const waiting = await this.options.outbox.list();
    // By now the connection may stand, and they would not be sent.
    if (this.connection === "online") return;
    const known = new Set(this.#replica.pending.map((step) => step.transaction.id));
    for (const transaction of waiting)
      if (!known.has(transaction.id)) this.#replica.pending.push({ transaction, touched: [] });
  }

  async #stocked(): Promise<void> {
    this.#requireEditable();
    this.#requestIds();
    await this.until(() => this.#leases.isStocked(this.annotation) || this.connection !== "online");
  }

  #lacksBuckets(actions: readonly Action[]): boolean {
    return bucketsNeeded(this.annotation, actions, "finest").length > 0;
  }

  async #loadBuckets(actions: readonly Action[]): Promise<void> {
    try {
      await this.annotation.buckets.read(bucketsNeeded(this.annotation, actions, "all"));
    } catch (error) {
      if (this.connection === "online") throw error;
      refuse("The voxels here are not loaded, and the server cannot be reached");
    }
  }

  #requireEditable(): void {
    if (this.editingObstacle) refuse(this.editingObstacle);
  }

  #requireOnline(): void {
    if (this.connection !== "online") refuse("Restoring a version needs a connection to the server");
  }

  #submit(given: Transaction, cause?: Direction): void {
    this.#requireEditable();
    if (given.kind === "restore") this.#requireOnline();
    else if (this.#lacksBuckets(given.actions))
      throw new Error("Paint goes through editVoxels, which loads its buckets");
    const step: Step = { transaction: requireSendable(given), touched: [] };
    this.#replica.push(step);
    this.#stacks.record(step, cause);
    if (given.kind !== "restore") this.options.outbox.add(step.transaction);
    if (this.connection === "online") this.#link.send({ type: "commit", transaction: step.transaction });
    this.#requestIds();
    this.#changed();
  }

  #requestIds(): void {
    if (this.connection !== "online" || this.access !== "write") return;
    for (const request of this.#leases.requests(this.annotation)) this.#link.send(request);
  }

  #find(id: string): Step | undefined {
    return this.#replica.pending.find((step) => step.transaction.id === id);
  }

  async #receive(message: ServerMessage, isLive: () => boolean): Promise<void> {
    if (message.type === "welcome") await this.#catchUp(message, isLive);
    else if (message.type === "entry") await this.#takeEntry(message.entry);
    else if (message.type === "access") this.access = message.access;
    else if (message.type === "lease") this.#leases.ids.add(message);
    else if (message.type === "segmentLease") this.#leases.segmentIds.add(message);
    else if (message.type === "refused") this.#dropStep(message.id, message.reason);
    else if (message.type === "repeated") this.#dropStep(message.id);
    this.#requestIds();
  }

  async #catchUp(
    { version, earliestVersion, access, committed, missed }: Extract<ServerMessage, { type: "welcome" }>,
    isLive: () => boolean,
  ): Promise<void> {
    if (missed) {
      for (const entry of missed) await this.#takeEntry(entry);
    } else {
      await this.#load(version, committed);
      this.#stacks.clearCommitted();
    }
    // On the next connection, new edits must not overtake those that wait for its welcome.
    if (!isLive()) return;
    this.access = access;
    this.earliestVersion = earliestVersion;
    this.connection = "online";
    if (this.#presence) this.announce(this.#presence);
    this.#leases.forgetRequests();
    for (const { transaction } of this.#replica.pending) this.#link.send({ type: "commit", transaction });
  }

  async #load(version: number, committed: readonly string[]): Promise<void> {
    // Missed entries may have changed the annotation, and what shows it must not stay stale during the wait.
    this.#changed();
    const annotation = await this.options.transport.load(version);
    await this.#buckets.prepare(annotation, version);
    const steps = committed.flatMap((id) => this.#find(id) ?? []);
    const [before, itsVersion] = [this.annotation, this.version];
    this.#replica.replace(annotation, steps);
    this.version = version;
    this.#buckets.follow(before, itsVersion);
    for (const step of steps) this.#settle(step, version);
  }

  async #takeEntry({ note, transaction }: Entry): Promise<void> {
    if (note.version !== (this.version ?? 0) + 1) throw new Error(`Version ${note.version} came out of turn`);
    const own = this.#find(transaction.id);
    if (transaction.kind === "restore") {
      await this.#load(note.version, [transaction.id]);
      if (!own) this.#stacks.clearCommitted();
      return;
    }
    const touched = this.#replica.commit(transaction.actions, own);
    this.version = note.version;
    this.#buckets.committed(transaction.actions, note.version);
    if (own) this.#settle(own, note.version);
    else this.#stacks.noteOthers(touched, note.version, note.author.name);
  }

  #settle(step: Step, version: number): void {
    step.version = version;
    this.options.outbox.remove(step.transaction.id);
  }

  #dropStep(id: string, refusal?: string): void {
    const step = this.#find(id);
    if (!step) return;
    this.#replica.drop(step);
    this.#stacks.forget(step);
    if (refusal !== undefined) this.options.onRefused(step.transaction, refusal);
    this.options.outbox.remove(id);
  }

  #changed(): void {
    for (const listener of [...this.#listeners]) listener();
  }
}
