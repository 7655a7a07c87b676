import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { IdKind, NamedVersion, Transaction, VersionNote } from "@lamella/annotation";
import type { Fossil, Versioned } from "@lamella/fossil";

// What is stored in fossil, and under which keys. docs/architecture.md describes it.

/** An annotation or a version that does not exist. */
export class MissingError extends Error {
  override readonly name = "MissingError";
}

const FORMAT = 1;
const [PLAIN, DEFLATED] = [0, 1];
const SMALLEST_DEFLATED = 1024;

/** A stored value: the format version, the codec, the bytes. */
export function packBytes(bytes: Uint8Array): Uint8Array {
  const codec = bytes.length < SMALLEST_DEFLATED ? PLAIN : DEFLATED;
  return Buffer.concat([Uint8Array.of(FORMAT, codec), codec === PLAIN ? bytes : deflateRawSync(bytes, { level: 1 })]);
}

export function unpackBytes({ key, value }: Versioned): Buffer {
  if (value[0] !== FORMAT) throw new Error(`${key} has format ${value[0]}, which needs a newer Lamella`);
  return value[1] === DEFLATED ? inflateRawSync(value.subarray(2)) : Buffer.from(value.subarray(2));
}

/** A key whose values are JSON of one type. */
export class JsonKey<Value> {
  constructor(readonly key: string) {}

  put(version: number, value: Value): Versioned {
    return { key: this.key, version, value: packBytes(Buffer.from(JSON.stringify(value))) };
  }

  /** Its newest value. */
  async get(fossil: Fossil): Promise<Value | undefined> {
    const row = await fossil.get(this.key);
    return row && this.read(row);
  }

  read(row: Versioned): Value {
    return JSON.parse(unpackBytes(row).toString());
  }
}

export interface LogRecord {
  readonly transaction: Transaction;
  /** What a compatible route was sent, where the transaction was translated from that. */
  readonly original?: unknown;
}

export type Answer = { readonly version: number } | { readonly refused: string };

/** Versions `from` to `to` of the annotation `owner`, both included. */
export interface Span {
  readonly owner: string;
  readonly from: number;
  readonly to: number;
}

/** By name, the annotation and version under which each piece of a snapshot is stored. */
export type Manifest = Readonly<Record<string, readonly [owner: string, version: number]>>;

/** The first id that has not been leased: for each kind, and for each volume layer's segments. */
export type LeaseRecord = Partial<Record<IdKind, number>> & { segments?: [layerId: string, first: string][] };

/** Where a duplicate comes from. */
export interface Origin {
  /** Oldest first. Each holds the notes and the log after those before it, up to the version `to`. */
  readonly ancestors: readonly { readonly owner: string; readonly to: number }[];
  /** The first version that can be read. */
  readonly earliest: number;
}

export const UNREPORTED_PREFIX = "unreported/";

export const keys = {
  log: (id: string) => new JsonKey<LogRecord>(`annotation/${id}/log`),
  /** Apart from the log, so that listing versions reads no actions. Its newest version is the annotation's. */
  note: (id: string) => new JsonKey<VersionNote>(`annotation/${id}/note`),
  /** Stored where a span starts: the spans beneath it, newest first. */
  lineage: (id: string) => new JsonKey<readonly Span[]>(`annotation/${id}/lineage`),
  snapshot: (id: string) => new JsonKey<Manifest>(`annotation/${id}/snapshot`),
  piece: (id: string, name: string): string => `annotation/${id}/piece/${name}`,
  /** A bucket or an entry of the segment index. It is looked up through a lineage. */
  inherited: (id: string, name: string): string => `annotation/${id}/voxels/${name}`,
  // The rest have only version 0.
  answer: (id: string, authorId: string, transactionId: string) =>
    new JsonKey<Answer>(`annotation/${id}/answer/${authorId}/${transactionId}`),
  /** Absent unless the annotation is a duplicate. */
  origin: (id: string) => new JsonKey<Origin>(`annotation/${id}/origin`),
  names: (id: string) => new JsonKey<NamedVersion[]>(`annotation/${id}/names`),
  leases: (id: string) => new JsonKey<LeaseRecord>(`annotation/${id}/leases`),
  /** Present from a commit until its summary has reached the catalog. */
  unreported: (id: string) => new JsonKey<null>(UNREPORTED_PREFIX + id),
};
