/** The least x, y and z, then the greatest. */
export type Bounds = readonly number[];

interface Cell {
  /** Around all that was ever put in; it never shrinks. */
  readonly bounds: number[];
  /** Its children are 2 ** shift voxels wide. */
  readonly shift: number;
  slots: number[];
  children?: Map<number, Cell>;
}

const ROOT_SHIFT = 20;
const MAX_SLOTS_PER_LEAF = 128;

const emptyCell = (shift: number): Cell => ({
  bounds: [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity],
  shift,
  slots: [],
});

/**
 * Finds points and segments by place. A cell splits 4 × 4 × 4 when it is full. A segment goes where it starts and
 * stretches the bounds of its cells, so it is stored once however long it is.
 */
export class SpatialIndex {
  private readonly root = emptyCell(ROOT_SHIFT);
  private readonly leaves: (Cell | undefined)[] = [];

  /** `coordinate` gives x, y and z of a slot's start (0 to 2) and of its end (3 to 5). */
  constructor(private readonly coordinate: (slot: number, index: number) => number) {}

  insert(slot: number): void {
    this.insertBelow(this.root, slot);
  }

  /** Does nothing if the slot is not in the index. */
  remove(slot: number): void {
    const slots = this.leaves[slot]?.slots;
    slots?.splice(slots.lastIndexOf(slot), 1);
    this.leaves[slot] = undefined;
  }

  /** Visits every slot whose bounds `accepts` would accept, and some near them. */
  search(accepts: (bounds: Bounds) => boolean, visit: (slot: number) => void): void {
    const waiting = [this.root];
    for (let cell = waiting.pop(); cell; cell = waiting.pop()) {
      if (cell.bounds[0] > cell.bounds[3] || !accepts(cell.bounds)) continue;
      if (cell.children) waiting.push(...cell.children.values());
      for (const slot of cell.slots) visit(slot);
    }
  }

  private insertBelow(top: Cell, slot: number): void {
    let cell = top;
    this.stretch(cell, slot);
    while (cell.children) {
      let key = 0;
      for (let axis = 0; axis < 3; axis++) key = key * 4 + ((this.coordinate(slot, axis) >> cell.shift) & 3);
      const child: Cell = cell.children.get(key) ?? emptyCell(cell.shift - 2);
      cell.children.set(key, child);
      cell = child;
      this.stretch(cell, slot);
    }
    cell.slots.push(slot);
    this.leaves[slot] = cell;
    if (cell.slots.length <= MAX_SLOTS_PER_LEAF || cell.shift < 0) return;
    const { slots } = cell;
    cell.slots = [];
    cell.children = new Map();
    for (const member of slots) this.insertBelow(cell, member);
  }

  private stretch({ bounds }: Cell, slot: number): void {
    for (let axis = 0; axis < 3; axis++) {
      const start = this.coordinate(slot, axis);
      const end = this.coordinate(slot, axis + 3);
      bounds[axis] = Math.min(bounds[axis], start, end);
      bounds[axis + 3] = Math.max(bounds[axis + 3], start, end);
    }
  }
}
