import type { Fossil, Versioned } from "@lamella/fossil";
import { keys, type Span } from "./records";

/** Says where to look for the keys that one version of an annotation sees. */
export class Lineage {
  constructor(
    private readonly fossil: Fossil,
    /** Newest first. */
    readonly spans: readonly Span[],
  ) {}

  static async of(fossil: Fossil, owner: string, version: number): Promise<Lineage> {
    const key = keys.lineage(owner);
    const row = await fossil.get(key.key, version);
    if (!row) throw new Error(`The store has lost the lineage of annotation ${owner}`);
    return new Lineage(fossil, [{ owner, from: row.version, to: version }, ...key.read(row)]);
  }

  /** That of a later version in the same span. */
  upTo(version: number): Lineage {
    return new Lineage(this.fossil, this.spans.with(0, { ...this.spans[0], to: version }));
  }

  /** For each annotation in it, the newest version. */
  get owners(): Map<string, number> {
    return new Map(this.spans.toReversed().map(({ owner, to }) => [owner, to]));
  }

  /** One look per owner, and one more only for each span that a restore has cut off with a value of this name in it. */
  async get(name: string): Promise<Versioned | undefined> {
    const found = new Map<string, Versioned | undefined>();
    for (const { owner, from, to } of this.spans) {
      if (!found.has(owner) || (found.get(owner)?.version ?? 0) > to)
        found.set(owner, await this.fossil.get(keys.inherited(owner, name), to));
      const row = found.get(owner);
      if (row && row.version >= from) return row;
    }
    return undefined;
  }

  /** Each name with this prefix, once, and what `get` gives for it. */
  async *scan(prefix: string): AsyncIterable<[name: string, row: Versioned]> {
    const [newest] = this.spans;
    const seen = new Set<string>();
    for (const [owner, to] of this.owners) {
      const start = keys.inherited(owner, "").length;
      for await (const candidate of this.fossil.scan(keys.inherited(owner, prefix), to)) {
        const name = candidate.key.slice(start);
        if (seen.size === seen.add(name).size) continue;
        const row = owner === newest.owner && candidate.version >= newest.from ? candidate : await this.get(name);
        if (row) yield [name, row];
      }
    }
  }

  /** For each owner, the first name with this prefix, be it only in a span that was cut off. */
  async firstNames(prefix: string): Promise<string[]> {
    const names: string[] = [];
    for (const [owner, to] of this.owners) {
      for await (const { key } of this.fossil.scan(keys.inherited(owner, prefix), to)) {
        names.push(key.slice(keys.inherited(owner, "").length));
        break;
      }
    }
    return names;
  }
}
