/** Marks a free slot in an id column, and the end of a linked list. */
export const NONE = -1;

/** Hands out the rows of a table. A row keeps its slot for as long as it lives, so GPU buffers can mirror it. */
export class Slots {
  /** Every slot in use is below this number. */
  end = 0;
  readonly #free: number[] = [];

  get count(): number {
    return this.end - this.#free.length;
  }

  take(): number {
    return this.#free.pop() ?? this.end++;
  }

  release(slot: number): void {
    this.#free.push(slot);
  }
}

/** `column` itself if it holds `length` values, else a longer copy. */
export function withRoom<Column extends Float64Array | Int32Array>(column: Column, length: number): Column {
  if (length <= column.length) return column;
  const longer = new (column.constructor as new (length: number) => Column)(Math.max(length, column.length * 2));
  longer.set(column);
  return longer;
}
