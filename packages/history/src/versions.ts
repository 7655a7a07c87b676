import { setImmediate } from "node:timers/promises";
import type { Annotation, Entry, VersionNote } from "@lamella/annotation";
import type { Fossil, Versioned } from "@lamella/fossil";
import { type Checkout, checkOut } from "./checkout";
import { Lineage } from "./lineage";
import { type JsonKey, keys, type LogRecord, MissingError, type Origin } from "./records";
import { StoredVoxels } from "./stored-voxels";

/** Reads an annotation's versions. Those from before it was duplicated lie with its ancestors. */
export abstract class Versions {
  protected constructor(
    readonly id: string,
    protected readonly fossil: Fossil,
    protected readonly origin: Origin,
  ) {}

  /** The newest. */
  abstract get version(): number;

  /** No version before this one can be read or restored. */
  get earliestVersion(): number {
    return this.origin.earliest;
  }

  /** A copy of any version, which the caller may change. */
  async read(version: number): Promise<Annotation> {
    const { annotation, lineage } = await this.checkOut(version);
    annotation.buckets.readFrom(new StoredVoxels(lineage));
    return annotation;
  }

  async voxels(version: number): Promise<StoredVoxels> {
    return new StoredVoxels(await Lineage.of(this.fossil, this.#ownerOf(version), version));
  }

  /** Newest first. */
  async notes({
    oldest = 0,
    newest,
    limit,
  }: {
    oldest?: number;
    newest: number;
    limit?: number;
  }): Promise<VersionNote[]> {
    const last = Math.min(newest, this.version);
    return this.#values(keys.note, Math.max(oldest, this.earliestVersion, last + 1 - (limit ?? Infinity)), last);
  }

  /** Oldest first. The earliest version has no entry. */
  async entries(oldest: number, newest: number): Promise<(Entry & LogRecord)[]> {
    const [first, last] = [Math.max(oldest, this.earliestVersion + 1), Math.min(newest, this.version)];
    const [records, notes] = [await this.#values(keys.log, first, last), await this.#values(keys.note, first, last)];
    return records.map((record, index) => ({ ...record, note: notes[index] })).reverse();
  }

  /** `entries` with only one in memory at a time, since each may be as large as a transaction. */
  async *eachEntry(oldest: number, newest: number): AsyncGenerator<Entry & LogRecord> {
    const last = Math.min(newest, this.version);
    for (let version = Math.max(oldest, this.earliestVersion + 1); version <= last; version++) {
      yield* await this.entries(version, version);
      // Reads need not leave the event loop, and others must get their turn.
      if (version % 256 === 0) await setImmediate();
    }
  }

  /**
   * What makes `id` a duplicate of a version. No node or voxel is copied. Without `keepHistory`, its history starts
   * at that version.
   */
  async duplicatePuts(id: string, version: number, keepHistory: boolean): Promise<Versioned[]> {
    const owner = this.#ownerOf(version);
    const [note] = await this.notes({ oldest: version, newest: version });
    const ancestors = [...this.origin.ancestors.filter(({ to }) => to < version), { owner, to: version }];
    const earliest = keepHistory ? this.earliestVersion : version;
    const names = (await keys.names(this.id).get(this.fossil)) ?? [];
    return [
      keys.origin(id).put(0, { ancestors, earliest }),
      keys.note(id).put(version, note),
      keys.lineage(id).put(version, (await Lineage.of(this.fossil, owner, version)).spans),
      keys.leases(id).put(0, (await keys.leases(this.id).get(this.fossil)) ?? {}),
      keys.names(id).put(
        0,
        names.filter((named) => named.version >= earliest && named.version <= version),
      ),
    ];
  }

  /** Why a version cannot be had. */
  protected obstacleTo(version: number): string | undefined {
    if (version > this.version) return `Version ${version} does not exist: the newest is ${this.version}`;
    if (version >= this.earliestVersion) return undefined;
    return `Version ${version} cannot be reached: the history starts at ${this.earliestVersion}`;
  }

  protected async checkOut(version: number): Promise<Checkout> {
    return checkOut(this.fossil, this.#ownerOf(version), version);
  }

  #ownerOf(version: number): string {
    const obstacle = this.obstacleTo(version);
    if (obstacle) throw new MissingError(obstacle);
    return this.origin.ancestors.find(({ to }) => to >= version)?.owner ?? this.id;
  }

  /** Newest first. */
  async #values<Value>(keyOf: (id: string) => JsonKey<Value>, oldest: number, newest: number): Promise<Value[]> {
    let values: Value[] = [];
    let from = oldest;
    for (const { owner, to } of [...this.origin.ancestors, { owner: this.id, to: newest }]) {
      const key = keyOf(owner);
      const rows = await this.fossil.versions(key.key, { oldest: from, newest: Math.min(to, newest) });
      values = [...rows.map((row) => key.read(row)), ...values];
      from = Math.max(from, to + 1);
    }
    return values;
  }
}
