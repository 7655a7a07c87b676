/** Byte strings joined into one: their count, their lengths (little-endian u32s), then their bytes. */
export function joinParts(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  let offset = 4 * (parts.length + 1);
  const bytes = new Uint8Array(parts.reduce((length, part) => length + part.length, offset));
  const view = new DataView(bytes.buffer);
  view.setUint32(0, parts.length, true);
  parts.forEach((part, index) => {
    view.setUint32(4 * (index + 1), part.length, true);
    bytes.set(part, offset);
    offset += part.length;
  });
  return bytes;
}

export function splitParts(bytes: Uint8Array): Uint8Array[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const count = bytes.length < 4 ? Number.POSITIVE_INFINITY : view.getUint32(0, true);
  let offset = 4 * (count + 1);
  const parts: Uint8Array[] = [];
  while (parts.length < count && offset <= bytes.length) {
    const end = offset + view.getUint32(4 * (parts.length + 1), true);
    parts.push(bytes.subarray(offset, end));
    offset = end;
  }
  if (offset !== bytes.length) throw new Error("The encoded annotation is cut short or damaged");
  return parts;
}

export const jsonBytes = (value: unknown): Uint8Array => new TextEncoder().encode(JSON.stringify(value));

/** For what Lamella wrote itself; the type is not checked. */
export const parseJsonBytes = <Value>(bytes: Uint8Array): Value => JSON.parse(new TextDecoder().decode(bytes));
