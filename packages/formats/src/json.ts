import type { z } from "zod";
import { FormatError, messageOf } from "./errors";
import { type ByteStore, getBytes, readAll } from "./stores/store";

/** UTF-8 or UTF-16, with or without a byte-order mark. JSON starts with an ASCII character, which tells them apart. */
export function decodeJsonText(bytes: Uint8Array, location: string): string {
  const littleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0;
  const bigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0;
  const encoding = littleEndian ? "utf-16le" : bigEndian ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new FormatError(`${location} is not valid ${encoding.toUpperCase()} text: save it as UTF-8`);
  }
}

/** Python writes these bare, which JSON forbids. Zarr spells them as strings. */
const quoteNonFinite = (text: string): string =>
  /NaN|Infinity/.test(text)
    ? text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"?|(NaN|-?Infinity)/g, (match, bare) => (bare ? `"${bare}"` : match))
    : text;

export function parseJson<T>(text: string, schema: z.ZodType<T>, location: string): T {
  let value: unknown;
  try {
    value = JSON.parse(quoteNonFinite(text));
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const line = position ? `, line ${text.slice(0, Number(position)).split("\n").length},` : "";
    throw new FormatError(`${location}${line} is not valid JSON: ${messageOf(error).replace(/\s+/g, " ")}`);
  }
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new FormatError(`${location}: ${path.length > 0 ? `${path.join(".")}: ` : ""}${message}`);
}

const encodeJson = (value: unknown): Uint8Array => new TextEncoder().encode(`${JSON.stringify(value, null, 2)}\n`);

/** Undefined if there is no such file. */
export async function readJson<T>(store: ByteStore, key: string, schema: z.ZodType<T>): Promise<T | undefined> {
  const [bytes, location] = [await getBytes(store, key), store.locate(key)];
  return bytes && parseJson(decodeJsonText(bytes, location), schema, location);
}

export function updateJson<T>(
  store: ByteStore,
  key: string,
  schema: z.ZodType<T>,
  change: (current: T | undefined) => unknown,
): Promise<void> {
  const location = store.locate(key);
  return store.update(key, async function* (file) {
    yield encodeJson(change(file && parseJson(decodeJsonText(await readAll(file), location), schema, location)));
  });
}
