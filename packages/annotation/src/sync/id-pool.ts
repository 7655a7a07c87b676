import { refuse } from "../model/errors";
import { ID_KINDS, type IdKind } from "../tools/merge";
import { type IdRange, MAX_IDS_PER_LEASE } from "./protocol";

/** A lease is topped up at half, so at least half of these are there for work without a connection. */
const LEASE_SIZES: Readonly<Record<IdKind, number>> = { node: 10_000, tree: 1000, group: 100, box: 100 };

/** The ids that the server has leased to one client. */
export class IdPool {
  #ranges: IdRange[] = [];
  readonly #asked = new Set<IdKind>();
  /** Kinds whose highest possible id is in use. */
  readonly #exhausted = new Set<IdKind>();
  readonly #wanted: Partial<Record<IdKind, number>> = {};

  available(kind: IdKind): number {
    return this.#ranges.reduce((sum, range) => sum + (range.kind === kind ? range.end - range.first : 0), 0);
  }

  /** Whether no kind is short of what is wanted and can be had. */
  get isStocked(): boolean {
    return ID_KINDS.every(
      (kind) => this.#exhausted.has(kind) || this.available(kind) >= Math.max(1, this.#wanted[kind] ?? 0),
    );
  }

  /** Raises the stock for one large edit. */
  want(counts: Partial<Record<IdKind, number>>): void {
    Object.assign(this.#wanted, counts);
  }

  /** The leases to ask for now. Each is returned once, until it is granted or `forgetRequests` is called. */
  requests(): { kind: IdKind; count: number }[] {
    return ID_KINDS.flatMap((kind) => {
      const [available, wanted] = [this.available(kind), this.#wanted[kind] ?? 0];
      if (this.#asked.has(kind) || this.#exhausted.has(kind) || available >= Math.max(wanted, LEASE_SIZES[kind] / 2))
        return [];
      this.#asked.add(kind);
      return [{ kind, count: Math.min(MAX_IDS_PER_LEASE, LEASE_SIZES[kind] + wanted) }];
    });
  }

  forgetRequests(): void {
    this.#asked.clear();
  }

  add(range: IdRange): void {
    this.#asked.delete(range.kind);
    if (range.end > range.first) this.#ranges.push({ ...range });
    else this.#exhausted.add(range.kind);
  }

  take(kind: IdKind): number {
    const range = this.#ranges.find((candidate) => candidate.kind === kind);
    if (!range && this.#exhausted.has(kind))
      refuse(`No ${kind} id is left. Download the NML and drop it on a new annotation, which numbers it afresh`);
    if (!range) return refuse(`No new ${kind} can be made until the server is reached again`);
    const id = range.first++;
    if (range.first === range.end) this.#ranges.splice(this.#ranges.indexOf(range), 1);
    this.#wanted[kind] = 0;
    return id;
  }

  /** Gives up every id, newest range first. */
  drain(): IdRange[] {
    const ranges = this.#ranges.reverse();
    this.#ranges = [];
    return ranges;
  }
}
