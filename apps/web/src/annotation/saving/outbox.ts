import type { Outbox, Transaction } from "@lamella/annotation";
import { type DBSchema, type IDBPDatabase, openDB } from "idb";

export interface RefusedEdit {
  readonly transaction: Transaction;
  readonly reason: string;
  /** When it was refused, in epoch milliseconds. */
  readonly time: number;
}

interface OutboxSchema extends DBSchema {
  /** Keyed by a counter, which keeps the order in which the edits were made. */
  transactions: {
    key: number;
    value: { scope: string; transaction: Transaction };
    indexes: { scope: string; id: string };
  };
  /** Keyed by the transaction's id, since each of a person's tabs may hear of one refusal. */
  refused: { key: string; value: RefusedEdit & { scope: string }; indexes: { scope: string } };
}

const openOutboxes = (): Promise<IDBPDatabase<OutboxSchema>> =>
  openDB<OutboxSchema>("lamella-outbox", 2, {
    upgrade(database, oldVersion) {
      database.createObjectStore("refused", { keyPath: "transaction.id" }).createIndex("scope", "scope");
      if (oldVersion > 0) return;
      const store = database.createObjectStore("transactions", { autoIncrement: true });
      store.createIndex("scope", "scope");
      store.createIndex("id", "transaction.id");
    },
  });

/** One person's unanswered and refused edits of one annotation, in IndexedDB. Their tabs share it. */
export class BrowserOutbox implements Outbox {
  /** Set once a write has failed, as in a browser that is out of space or keeps nothing. */
  isBroken = false;
  readonly #database = openOutboxes();
  readonly #writes = new Set<Promise<unknown>>();

  readonly #scope: string;

  constructor(
    userId: string | undefined,
    annotationId: string,
    private readonly onBroken: (error: unknown) => void,
  ) {
    this.#scope = `${userId ?? "guest"}/${annotationId}`;
  }

  /** Whether closing the page now could lose an edit that the server has not answered. */
  get isUnsafe(): boolean {
    return this.isBroken || this.#writes.size > 0;
  }

  async list(): Promise<Transaction[]> {
    const rows = await this.#use((database) => database.getAllFromIndex("transactions", "scope", this.#scope));
    return rows?.map((row) => row.transaction) ?? [];
  }

  add(transaction: Transaction): void {
    const write = this.#use((database) => database.add("transactions", { scope: this.#scope, transaction }));
    this.#writes.add(write);
    void write.then(() => this.#writes.delete(write));
  }

  remove(id: string): void {
    void this.#use(async (database) => {
      const cursor = await database.transaction("transactions", "readwrite").store.index("id").openCursor(id);
      await cursor?.delete();
    });
  }

  /** Oldest first. */
  async listRefused(): Promise<RefusedEdit[]> {
    const rows = await this.#use((database) => database.getAllFromIndex("refused", "scope", this.#scope));
    return (rows ?? []).map(({ scope: _, ...edit }) => edit).sort((a, b) => a.time - b.time);
  }

  addRefused(edit: RefusedEdit): void {
    void this.#use((database) => database.put("refused", { ...edit, scope: this.#scope }));
  }

  removeRefused({ transaction }: RefusedEdit): void {
    void this.#use((database) => database.delete("refused", transaction.id));
  }

  async written(): Promise<void> {
    await Promise.all(this.#writes);
  }

  async #use<Result>(work: (database: IDBPDatabase<OutboxSchema>) => Promise<Result>): Promise<Result | undefined> {
    try {
      return await work(await this.#database);
    } catch (error) {
      if (!this.isBroken) this.onBroken(error);
      this.isBroken = true;
      return undefined;
    }
  }
}
