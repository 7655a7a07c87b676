import {
  type Action,
  ActionError,
  type Annotation,
  compareVersions,
  type MemoryServer,
  type Outbox,
  refuse,
  SyncClient,
  type Transaction,
} from "@lamella/annotation";
import { createStore } from "@lamella/scene";
import { useSyncExternalStore } from "react";
import { notifyFailure } from "../shell/notify";
import { notice } from "../viewer";
import { BrowserOutbox, type RefusedEdit } from "./saving/outbox";
import { StoreConnection } from "./saving/store-connection";

export interface Preview {
  readonly version: number;
  /** Undefined while it loads. */
  readonly annotation?: Annotation;
  /** An earlier version. `annotation` then shows how the two differ, and `nodes` counts that. */
  readonly comparedWith?: number;
  readonly nodes?: ReturnType<typeof compareVersions>["nodes"];
  /** By layer id, what the compared layers lie over. */
  readonly fallbackLayers?: ReadonlyMap<string, string | null>;
}

const NO_OUTBOX: Outbox = { list: async () => [], add: () => undefined, remove: () => undefined };

/** Whether it puts a node or a box somewhere new. */
function places({ boxes }: Annotation, action: Action): boolean {
  if (action.type !== "setBox")
    return action.type === "addNodes" || (action.type === "updateNode" && !!action.changes.position);
  const [before, after] = [boxes.get(action.box.id), action.box].map((box) => `${box?.topLeft} ${box?.size}`);
  return before !== after;
}

/** One annotation, open in one page: its live state, and the older version on show instead, if any. */
export class AnnotationSession {
  readonly sync: SyncClient;
  readonly store: StoreConnection;
  preview: Preview | undefined;
  /** Oldest first. */
  refused: readonly RefusedEdit[] = [];
  /** Whether it exists only in this page, as a sandbox and a merged view do. */
  readonly isUnsaved: boolean;
  /** Set once an annotation has been made of such a one, so that leaving loses nothing. */
  isKept = false;
  /** The dialog that is open. */
  readonly dialog = createStore<{ name: "merge" | "share" | "tiff" | "bake"; boxId?: number } | undefined>(undefined);
  /** Why nodes and boxes cannot be placed in the view as it is. */
  placingObstacle: string | undefined;
  /** Rises with every change. */
  revision = 0;
  readonly #outbox: BrowserOutbox;
  readonly #listeners = new Set<() => void>();
  #voxelEdits: Promise<unknown> = Promise.resolve();
  readonly #tasks = new Set<Promise<unknown>>();

  constructor(
    readonly id: string,
    /** Undefined for a guest. */
    readonly userId: string | undefined,
    inMemory?: MemoryServer,
    /** The annotations that a merged view was made of. */
    readonly sourceIds: readonly string[] = [],
  ) {
    this.isUnsaved = inMemory !== undefined;
    this.store = new StoreConnection(id, userId);
    this.#outbox = new BrowserOutbox(userId, id, (error) =>
      notifyFailure("This browser cannot keep unsaved edits, so leave the page only when it says Saved", error),
    );
    this.sync = new SyncClient({
      transport: inMemory ?? this.store,
      outbox: inMemory ? NO_OUTBOX : this.#outbox,
      onRefused: (transaction, reason) => this.#takeRefusal(transaction, reason),
    });
    this.sync.subscribe(() => this.changed());
  }

  /** What is on show. */
  get annotation(): Annotation {
    return this.preview?.annotation ?? this.sync.annotation;
  }

  /** Why the server cannot be asked to make something of this annotation. */
  get accountObstacle(): string | undefined {
    if (this.isUnsaved) return "Keep this as an annotation first";
    return this.userId === undefined ? "That needs an account: sign in first" : undefined;
  }

  /** Why an edit would be refused now. */
  get editingObstacle(): string | undefined {
    return this.preview
      ? `Version ${this.preview.version} is on show: restore it, or go back to the newest`
      : this.sync.editingObstacle;
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  changed(): void {
    this.revision++;
    for (const listener of [...this.#listeners]) listener();
  }

  /** Connects, and returns the function that disconnects. */
  open(): () => void {
    const lifetime = new AbortController();
    const { signal } = lifetime;
    addEventListener("pagehide", () => this.sync.stop(), { signal });
    addEventListener("pageshow", ({ persisted }) => persisted && this.sync.start(), { signal });
    const guard = (event: Event): void => {
      const hasUnsavedWork = this.isUnsaved && !this.isKept && this.sync.canReverse("undo");
      if (hasUnsavedWork || (this.sync.pendingCount > 0 && this.#outbox.isUnsafe)) event.preventDefault();
    };
    addEventListener("beforeunload", guard, { signal });
    void this.#outbox.listRefused().then((earlier) => {
      this.refused = [...earlier, ...this.refused];
      this.changed();
    });
    this.sync.start();
    return () => {
      lifetime.abort();
      this.sync.stop();
    };
  }

  /** Makes one step of the history from what `build` returns. Where that cannot be, says why and returns false. */
  edit(build: () => Action[]): boolean {
    try {
      if (this.editingObstacle) refuse(this.editingObstacle);
      const actions = build();
      if (this.placingObstacle && actions.some((action) => places(this.annotation, action)))
        refuse(this.placingObstacle);
      this.sync.edit(actions);
      return true;
    } catch (error) {
      if (!(error instanceof ActionError)) throw error;
      notice(error.message);
      return false;
    }
  }

  /**
   * `edit` for actions that paint, which may have to wait for buckets. These edits, undo and redo take turns, so `build`
   * sees all strokes before it. A `build` that returns no action makes no step.
   */
  async editVoxels(build: () => Action[] | Promise<Action[]>): Promise<boolean> {
    let isDone = false;
    await this.#inTurn("Cannot change the voxels", async () => {
      if (this.editingObstacle) refuse(this.editingObstacle);
      const actions = await build();
      if (this.editingObstacle) refuse(this.editingObstacle);
      if (actions.length > 0) await this.sync.editVoxels(actions);
      isDone = true;
    });
    return isDone;
  }

  #inTurn(failure: string, work: () => Promise<void>): Promise<void> {
    const before = this.#voxelEdits;
    const task = this.run(failure, () => before.then(work));
    this.#voxelEdits = task;
    return task;
  }

  /** Runs work that `idle` waits for, and reports its failure. */
  async run(failure: string, work: () => Promise<unknown>): Promise<void> {
    const task = work().catch((error) =>
      error instanceof ActionError ? notice(error.message) : notifyFailure(failure, error),
    );
    this.#tasks.add(task);
    await task;
    this.#tasks.delete(task);
  }

  reverse(direction: "undo" | "redo"): Promise<void> {
    return this.#inTurn(`Cannot ${direction}`, async () => {
      if (this.preview) refuse(this.editingObstacle ?? "");
      await this.sync.reverse(direction);
    });
  }

  /** Shows an older version, or how it differs from one before it, or with no version the newest again. */
  showVersion(version?: number, comparedWith?: number): Promise<void> {
    const asked = version === undefined ? undefined : { version, comparedWith, annotation: this.preview?.annotation };
    this.preview = asked;
    this.changed();
    return this.run(`Cannot show version ${version}`, async () => {
      if (!asked) return;
      let loaded: Preview | undefined;
      try {
        const [annotation, before] = await Promise.all([
          this.store.load(asked.version),
          comparedWith === undefined ? undefined : this.store.load(comparedWith),
        ]);
        loaded = { ...asked, ...(before ? compareVersions(before, annotation) : { annotation }) };
      } finally {
        if (this.preview === asked) this.preview = loaded;
        this.changed();
      }
    });
  }

  /** The number of the version on show, once the server has all of it. */
  async savedVersion(): Promise<number> {
    const { sync } = this;
    const previewed = this.preview?.version;
    await sync.until(() => sync.pendingCount === 0 || sync.connection !== "online");
    if (sync.connection !== "online") refuse("That needs a connection to the server");
    return previewed ?? sync.version ?? 0;
  }

  dismissRefused(): void {
    for (const edit of this.refused) this.#outbox.removeRefused(edit);
    this.refused = [];
    this.changed();
  }

  #takeRefusal(transaction: Transaction, reason: string): void {
    if (transaction.kind === "restore") {
      notifyFailure("Not restored", reason);
      return;
    }
    const edit = { transaction, reason, time: Date.now() };
    if (!this.isUnsaved) this.#outbox.addRefused(edit);
    this.refused = [...this.refused, edit];
  }

  /** The preview stays on show until the restored version has arrived, so nothing flickers. */
  restore(version: number): Promise<void> {
    const { sync, preview } = this;
    return this.run(`Cannot restore version ${version}`, async () => {
      sync.restore(version);
      await sync.until(() => sync.pendingCount === 0 || sync.connection !== "online");
      if (this.preview?.version === preview?.version) await this.showVersion();
    });
  }

  /** Resolves once the annotation is loaded and every edit is on the server or, while offline, in the outbox. */
  async idle(): Promise<void> {
    const { sync } = this;
    while (this.#tasks.size > 0) await Promise.all(this.#tasks);
    await sync.until(() =>
      sync.connection === "online" ? sync.isReady && sync.pendingCount === 0 : sync.connection !== "connecting",
    );
    await this.#outbox.written();
  }
}

/** Renders the component again after every change of the session. */
export const useSession = (session: AnnotationSession): number =>
  useSyncExternalStore(
    session.subscribe,
    () => session.revision,
    () => 0,
  );
