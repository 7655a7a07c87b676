import { refuse } from "../model/errors";
import { BUCKET_VOXELS, type Label, type LabelChanges, type Labels, RunsBuilder } from "./runs";

// Labels as bytes, all in LEB128: the number of different values, each value (0 unchanged, 1 unpainted, else the id
// plus 2), then for each run its length and the index of its value. Logs and buckets store this, so it never changes.

const MAX_VALUE_BITS = 70n;

const wrongSize = (): never => refuse(`A patch does not hold the ${BUCKET_VOXELS} voxels of one bucket`);

export function encodeLabels({ ends, values }: LabelChanges): Uint8Array {
  const palette = new Map<Label | undefined, number>();
  for (const value of values) if (!palette.has(value)) palette.set(value, palette.size);
  const bytes = new Uint8Array(3 + 10 * palette.size + 6 * ends.length);
  let length = 0;
  const write = (count: number): void => {
    let rest = count;
    for (; rest > 127; rest >>= 7) bytes[length++] = (rest & 127) | 128;
    bytes[length++] = rest;
  };
  write(palette.size);
  for (const value of palette.keys()) {
    let rest = value === undefined ? 0n : (value ?? -1n) + 2n;
    for (; rest > 127n; rest >>= 7n) bytes[length++] = Number(rest & 127n) | 128;
    bytes[length++] = Number(rest);
  }
  for (let run = 0; run < ends.length; run++) {
    write(ends[run] - (run === 0 ? 0 : ends[run - 1]));
    write(palette.get(values[run]) ?? 0);
  }
  return bytes.slice(0, length);
}

/** Throws an `ActionError` for anything but exactly one bucket. */
export function decodeChanges(bytes: Uint8Array): LabelChanges {
  let at = 0;
  const next = (): number => (at < bytes.length ? bytes[at++] : wrongSize());
  const readCount = (): number => {
    for (let [count, shift] = [0, 0]; shift <= 14; shift += 7) {
      const byte = next();
      count |= (byte & 127) << shift;
      if (byte < 128) return count;
    }
    return wrongSize();
  };
  const readValue = (): Label | undefined => {
    for (let [code, shift] = [0n, 0n]; shift < MAX_VALUE_BITS; shift += 7n) {
      const byte = next();
      code |= BigInt(byte & 127) << shift;
      if (byte < 128) return code === 0n ? undefined : code === 1n ? null : code - 2n;
    }
    return refuse("A patch holds an id of more than 64 bits");
  };
  const palette: (Label | undefined)[] = [];
  for (let count = readCount(); count > 0; count--) palette.push(readValue());
  const runs = new RunsBuilder<Label | undefined>();
  let end = 0;
  while (at < bytes.length && end < BUCKET_VOXELS) {
    end += readCount();
    const index = readCount();
    if (index >= palette.length) refuse("A patch names a value that it does not list");
    runs.extendTo(end, palette[index]);
  }
  return end === BUCKET_VOXELS && at === bytes.length ? runs.build() : wrongSize();
}

/** For what `encodeLabels` made of a bucket, in which every voxel has a label. */
export const decodeLabels = (bytes: Uint8Array): Labels => decodeChanges(bytes) as Labels;

const CHARACTERS_PER_CALL = 8192;

/** In Base64, as an action carries them. */
export function changesToText(changes: LabelChanges): string {
  const bytes = encodeLabels(changes);
  let binary = "";
  for (let at = 0; at < bytes.length; at += CHARACTERS_PER_CALL)
    binary += String.fromCharCode(...bytes.subarray(at, at + CHARACTERS_PER_CALL));
  return btoa(binary);
}

export function changesFromText(text: string): LabelChanges {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return decodeChanges(bytes);
}
