import type { Outbox, Transaction } from "@lamella/annotation";
import { type DBSchema, type IDBPDatabase, openDB } from "idb";

interface OutboxSchema extends DBSchema {
  /** Keyed by a counter, which keeps the order in which the edits were made. */
  transactions: {
    key: number;
    value: { scope: string; transaction: Transaction };
    indexes: { scope: string; id: string };
  };
}

const openOutboxes = (): Promise<IDBPDatabase<OutboxSchema>> =>
  openDB<OutboxSchema>("lamella-outbox", 1, {
    upgrade(database) {
      const store = database.createObjectStore("transactions", { autoIncrement: true });
      store.createIndex("scope", "scope");
      store.createIndex("id", "transaction.id");
    },
  });

/** One person's unanswered edits of one annotation, in IndexedDB. Their tabs share it. */
export class BrowserOutbox implements Outbox {
  /** Set once a write has failed, as in a browser that is out of space or keeps nothing. */
  isBroken = false;
  readonly #database = openOutboxes();
  readonly #writes = new Set<Promise<unknown>>();

  constructor(
    private readonly scope: string,
    private readonly onBroken: (error: unknown) => void,
  ) {}

  /** Whether closing the page now could lose an edit that the server has not answered. */
  get isUnsafe(): boolean {
    return this.isBroken || this.#writes.size > 0;
  }

  async list(): Promise<Transaction[]> {
    const rows = await this.#use((database) => database.getAllFromIndex("transactions", "scope", this.scope));
    return rows?.map((row) => row.transaction) ?? [];
  }

  add(transaction: Transaction): void {
    const write = this.#use((database) => database.add("transactions", { scope: this.scope, transaction }));
    this.#writes.add(write);
    void write.then(() => this.#writes.delete(write));
  }

  remove(id: string): void {
    void this.#use(async (database) => {
      const cursor = await database.transaction("transactions", "readwrite").store.index("id").openCursor(id);
      await cursor?.delete();
    });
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
