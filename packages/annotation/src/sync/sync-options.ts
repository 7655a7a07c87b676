import type { Annotation } from "../model/annotation";
import type { VoxelSource } from "../volume/bucket-store";
import type { LinkTiming, LinkTransport } from "./link";
import type { Transaction } from "./protocol";

/** Keeps unanswered transactions through a reload. Calls take effect in the order in which they are made. */
export interface Outbox {
  /** Oldest first. */
  list(): Promise<Transaction[]>;
  add(transaction: Transaction): void;
  remove(id: string): void;
}

export interface SyncOptions {
  readonly transport: LinkTransport & {
    load(version: number): Promise<Annotation>;
    voxels(version: number): VoxelSource;
  };
  readonly outbox: Outbox;
  /** The server did not take an edit, and it has been taken back. */
  onRefused(transaction: Transaction, reason: string): void;
  readonly timing?: LinkTiming;
}
