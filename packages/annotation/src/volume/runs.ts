import { BUCKET_EDGE } from "@lamella/geometry";

export const BUCKET_VOXELS = BUCKET_EDGE ** 3;

/** One value for each voxel of a bucket, run-length coded; x runs fastest, then y and z. It never changes. */
export interface Runs<Value> {
  /** The index after each run's last voxel. Neighbouring runs differ. */
  readonly ends: readonly number[];
  readonly values: readonly Value[];
}

/** A segment id, or null where nothing was painted and the fallback layer shows. 0 is an erased voxel. */
export type Label = bigint | null;
export type Labels = Runs<Label>;
/** Undefined leaves a voxel as it is. */
export type LabelChanges = Runs<Label | undefined>;

export const uniformRuns = <Value>(value: Value): Runs<Value> => ({ ends: [BUCKET_VOXELS], values: [value] });
export const isUniform = <Value>({ values }: Runs<Value>, value: Value): boolean =>
  values.length === 1 && values[0] === value;

export const UNPAINTED: Labels = uniformRuns(null);

/** Collects runs in order, and joins neighbours that are equal. */
export class RunsBuilder<Value> implements Runs<Value> {
  readonly ends: number[] = [];
  readonly values: Value[] = [];

  /** The voxels from the last end up to `end` get `value`. */
  extendTo(end: number, value: Value): void {
    const last = this.ends.length - 1;
    if (end <= (this.ends[last] ?? 0)) return;
    if (last >= 0 && this.values[last] === value) {
      this.ends[last] = end;
    } else {
      this.ends.push(end);
      this.values.push(value);
    }
  }

  build(): Runs<Value> {
    return { ends: this.ends, values: this.values };
  }
}

/** The runs of 32³ dense values. `convert` is asked once per run. */
export function runsOf<Item, Value>(dense: ArrayLike<Item>, convert: (item: Item) => Value): Runs<Value> {
  const runs = new RunsBuilder<Value>();
  for (let at = 0; at < BUCKET_VOXELS; ) {
    const item = dense[at];
    do at++;
    while (at < BUCKET_VOXELS && dense[at] === item);
    runs.extendTo(at, convert(item));
  }
  return runs.build();
}

/** The runs of 32³ dense ids. Equal ids share one bigint, which would else take more room than its run. */
export function idRunsOf(dense: ArrayLike<number | bigint>): Runs<bigint> {
  const ids = new Map<number | bigint, bigint>();
  return runsOf(dense, (item) => {
    let id = ids.get(item);
    if (id === undefined) {
      id = BigInt(item);
      ids.set(item, id);
    }
    return id;
  });
}

export function mapRuns<From, To>({ ends, values }: Runs<From>, convert: (value: From) => To): Runs<To> {
  const runs = new RunsBuilder<To>();
  for (let run = 0; run < ends.length; run++) runs.extendTo(ends[run], convert(values[run]));
  return runs.build();
}

/** Voxel by voxel, at the cost of the runs. */
export function combineRuns<A, B, Value>(a: Runs<A>, b: Runs<B>, combine: (a: A, b: B) => Value): Runs<Value> {
  const runs = new RunsBuilder<Value>();
  for (let [inA, inB] = [0, 0]; inA < a.ends.length; ) {
    const end = Math.min(a.ends[inA], b.ends[inB]);
    runs.extendTo(end, combine(a.values[inA], b.values[inB]));
    if (a.ends[inA] === end) inA++;
    if (b.ends[inB] === end) inB++;
  }
  return runs.build();
}

export const equalRuns = <Value>(a: Runs<Value>, b: Runs<Value>): boolean =>
  a === b ||
  (a.ends.length === b.ends.length &&
    a.ends.every((end, run) => end === b.ends[run] && a.values[run] === b.values[run]));

export function valueAt<Value>({ ends, values }: Runs<Value>, index: number): Value {
  let [low, high] = [0, ends.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ends[middle] > index) high = middle;
    else low = middle + 1;
  }
  return values[low];
}

/** Writes each run's value into `dense`, and skips those for which `convert` gives undefined. */
export function expandRuns<Value, Item, Dense extends { fill(item: Item, start: number, end: number): unknown }>(
  { ends, values }: Runs<Value>,
  dense: Dense,
  convert: (value: Value) => Item | undefined,
): Dense {
  for (let run = 0; run < ends.length; run++) {
    const item = convert(values[run]);
    if (item !== undefined) dense.fill(item, run === 0 ? 0 : ends[run - 1], ends[run]);
  }
  return dense;
}

/** The segments that have a voxel here. */
export function segmentIdsIn({ values }: LabelChanges): Set<bigint> {
  const ids = new Set<bigint>();
  for (const value of values) if (value) ids.add(value);
  return ids;
}
