import {
  type Annotation,
  applyActions,
  decodePieces,
  encodeAllPieces,
  encodePiece,
  HEADER_PIECE,
  UNPAINTED,
  watchPieces,
} from "@lamella/annotation";
import type { Fossil, Versioned } from "@lamella/fossil";
import { Lineage } from "./lineage";
import { keys, type Manifest, packBytes, type Span, unpackBytes } from "./records";
import { voxelPuts } from "./stored-voxels";

/** A snapshot is due at any of these, which bounds what opening a version has to replay. */
const DUE = { transactions: 100, logBytes: 2 ** 18, changedPieces: 256 };

/** An annotation in memory, which knows how it differs from its last snapshot. */
export class Checkout {
  readonly #changed = new Set<string>();
  #manifest: Manifest;
  #header: Uint8Array | undefined;
  #tail = { transactions: 0, logBytes: 0 };

  constructor(
    readonly annotation: Annotation,
    manifest: Manifest,
    /** That of the version which it was made from. */
    public lineage: Lineage,
  ) {
    this.#manifest = manifest;
    this.#header = encodePiece(annotation, HEADER_PIECE);
    watchPieces(annotation, (name) => this.#changed.add(name));
  }

  countTransaction(logBytes: number): void {
    this.#tail.transactions++;
    this.#tail.logBytes += logBytes;
  }

  get isSnapshotDue(): boolean {
    const { transactions, logBytes } = this.#tail;
    return transactions >= DUE.transactions || logBytes >= DUE.logBytes || this.#changed.size >= DUE.changedPieces;
  }

  /** Encodes what changed before it first waits, so edits can go on while it writes. Only one may run at a time. */
  async writeSnapshot(fossil: Fossil, owner: string, version: number): Promise<void> {
    const header = encodePiece(this.annotation, HEADER_PIECE);
    if (!header || !this.#header || Buffer.compare(header, this.#header) !== 0) this.#changed.add(HEADER_PIECE);
    const pieces = new Map(Array.from(this.#changed, (name) => [name, encodePiece(this.annotation, name)]));
    const { puts, manifest } = snapshotPuts(owner, version, pieces, this.#manifest);
    this.#changed.clear();
    this.#tail = { transactions: 0, logBytes: 0 };
    try {
      await fossil.write({ puts });
    } catch (error) {
      for (const name of pieces.keys()) this.#changed.add(name);
      throw error;
    }
    this.#manifest = manifest;
    this.#header = header;
  }
}

function snapshotPuts(
  owner: string,
  version: number,
  changed: ReadonlyMap<string, Uint8Array | undefined>,
  before: Manifest,
): { puts: Versioned[]; manifest: Manifest } {
  const manifest = { ...before };
  const puts: Versioned[] = [];
  for (const [name, bytes] of changed) {
    if (bytes) {
      manifest[name] = [owner, version];
      puts.push({ key: keys.piece(owner, name), version, value: packBytes(bytes) });
    } else {
      delete manifest[name];
    }
  }
  return { puts: [...puts, keys.snapshot(owner).put(version, manifest)], manifest };
}

export const firstSnapshotPuts = (owner: string, annotation: Annotation): Versioned[] => [
  ...snapshotPuts(owner, 0, encodeAllPieces(annotation), {}).puts,
  ...voxelPuts(
    owner,
    0,
    annotation.buckets.painted().map(([key, after]) => ({ key, before: UNPAINTED, after })),
  ),
  keys.lineage(owner).put(0, []),
];

async function readSnapshot(fossil: Fossil, manifest: Manifest, lineage: Lineage): Promise<Checkout> {
  const pieces: Uint8Array[] = [];
  for (const [name, [owner, version]] of Object.entries(manifest)) {
    const row = await fossil.get(keys.piece(owner, name), version);
    if (row?.version !== version)
      throw new Error(`The store has lost ${keys.piece(owner, name)} at version ${version}`);
    pieces.push(unpackBytes(row));
  }
  return new Checkout(decodePieces(pieces), manifest, lineage);
}

async function replay(fossil: Fossil, checkout: Checkout, { owner, from, to }: Span): Promise<void> {
  // A span's first version is a snapshot or a restore, neither of which has actions to apply.
  const key = keys.log(owner);
  const rows = await fossil.versions(key.key, { oldest: from + 1, newest: to });
  if (rows.length !== to - from)
    throw new Error(`The store has lost part of versions ${from} to ${to} of annotation ${owner}`);
  for (const row of rows.reverse()) {
    const { transaction } = key.read(row);
    if (transaction.kind !== "restore") applyActions(checkout.annotation, transaction.actions);
    checkout.countTransaction(row.value.length);
  }
}

/** Builds a version from the newest snapshot in its lineage and the log after that. No bucket is read. */
export async function checkOut(fossil: Fossil, id: string, version: number): Promise<Checkout> {
  const lineage = await Lineage.of(fossil, id, version);
  const tail: Span[] = [];
  for (const span of lineage.spans) {
    const key = keys.snapshot(span.owner);
    const [snapshot] = await fossil.versions(key.key, { oldest: span.from, newest: span.to, limit: 1 });
    tail.unshift({ ...span, from: snapshot?.version ?? span.from });
    if (!snapshot) continue;
    const checkout = await readSnapshot(fossil, key.read(snapshot), lineage);
    for (const part of tail) await replay(fossil, checkout, part);
    return checkout;
  }
  throw new Error(`The store has lost the snapshots of annotation ${id}`);
}
