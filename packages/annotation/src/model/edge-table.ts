import { NONE, Slots, withRoom } from "./slots";

/**
 * A skeleton's edges, indexed by slot. End 2s of edge s is its source and end 2s + 1 its target. The ends that meet
 * at a node form a linked list, so neighbours are found without an object per node.
 */
export class EdgeTable {
  /** The node slot at each end; `NONE` in a free slot. Replaced when it grows: do not keep it. */
  ends = new Int32Array(0);
  #next = new Int32Array(0);
  /** By node slot: its first end plus 1, so that a grown column's zeros mean "none". */
  #first = new Int32Array(0);
  readonly #slots = new Slots();

  get count(): number {
    return this.#slots.count;
  }

  /** Every slot in use is below this number. */
  get slotCount(): number {
    return this.#slots.end;
  }

  #firstEnd(node: number): number {
    return node < this.#first.length ? this.#first[node] - 1 : NONE;
  }

  /** The slots of the edges at a node's slot. */
  at(node: number): number[] {
    const edges: number[] = [];
    for (let end = this.#firstEnd(node); end !== NONE; end = this.#next[end]) edges.push(end >> 1);
    return edges;
  }

  /** The slots of the nodes that are joined to a node's slot. */
  neighbors(node: number): number[] {
    const nodes: number[] = [];
    for (let end = this.#firstEnd(node); end !== NONE; end = this.#next[end]) nodes.push(this.ends[end ^ 1]);
    return nodes;
  }

  /** The edge between two node slots, in either direction. Costs the smaller degree, so a hub stays cheap. */
  between(a: number, b: number): number | undefined {
    let [atA, atB] = [this.#firstEnd(a), this.#firstEnd(b)];
    while (atA !== NONE && atB !== NONE) {
      if (this.ends[atA ^ 1] === b) return atA >> 1;
      if (this.ends[atB ^ 1] === a) return atB >> 1;
      [atA, atB] = [this.#next[atA], this.#next[atB]];
    }
    return undefined;
  }

  insert(source: number, target: number): number {
    const slot = this.#slots.take();
    this.ends = withRoom(this.ends, 2 * this.#slots.end);
    this.#next = withRoom(this.#next, 2 * this.#slots.end);
    this.#first = withRoom(this.#first, Math.max(source, target) + 1);
    this.#link(2 * slot, source);
    this.#link(2 * slot + 1, target);
    return slot;
  }

  remove(slot: number): void {
    this.#unlink(2 * slot);
    this.#unlink(2 * slot + 1);
    this.#slots.release(slot);
  }

  #link(end: number, node: number): void {
    this.ends[end] = node;
    this.#next[end] = this.#firstEnd(node);
    this.#first[node] = end + 1;
  }

  #unlink(end: number): void {
    const node = this.ends[end];
    let before = this.#firstEnd(node);
    if (before === end) {
      this.#first[node] = this.#next[end] + 1;
    } else {
      while (this.#next[before] !== end) before = this.#next[before];
      this.#next[before] = this.#next[end];
    }
    this.ends[end] = NONE;
  }
}
