/** A value that cannot travel through a queue. */
export class SerializationError extends TypeError {
  override readonly name = "SerializationError";
}

/** Values that JSON lacks are written as an object with this key. */
const TAG = "$type";
const MAX_DEPTH = 200;

const BINARY_TYPES = {
  Uint8Array,
  Uint8ClampedArray,
  Uint16Array,
  Uint32Array,
  BigUint64Array,
  Int8Array,
  Int16Array,
  Int32Array,
  BigInt64Array,
  Float32Array,
  Float64Array,
};
const isBinaryType = (name: string): name is keyof typeof BINARY_TYPES => Object.hasOwn(BINARY_TYPES, name);

const tagged = (type: string, json: string): string => `{"${TAG}":"${type}","value":${json}}`;

/**
 * JSON that also carries undefined, bigint, NaN, typed arrays, Date, Map and Set.
 * @param label what to call `value` in an error
 * @param sortKeys makes equal values give equal text
 */
export function serialize(value: unknown, label: string, sortKeys = false): string {
  const path: (string | number)[] = [];
  const parents: object[] = [];
  const refuse = (what: string): never => {
    const place = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`)).join("");
    throw new SerializationError(`${label}${place} is ${what}, which cannot be sent through a queue`);
  };
  const child = (item: unknown, key: string | number): string => {
    path.push(key);
    const text = write(item);
    path.pop();
    return text;
  };
  const list = (items: Iterable<unknown>): string => `[${Array.from(items, child).join(",")}]`;

  function writeObject(item: object): string {
    if (Array.isArray(item)) return list(item);
    const prototype: unknown = Object.getPrototypeOf(item);
    if (prototype === Object.prototype || prototype === null) {
      const entries = Object.entries(item);
      if (sortKeys) entries.sort(([a], [b]) => (a < b ? -1 : 1));
      if (Object.hasOwn(item, TAG)) return tagged("Object", list(entries));
      return `{${entries.map(([key, field]) => `${JSON.stringify(key)}:${child(field, key)}`).join(",")}}`;
    }
    if (item instanceof Date) return tagged("Date", write(item.getTime()));
    if (item instanceof Map) return tagged("Map", list(item));
    if (item instanceof Set) return tagged("Set", list(item));
    const type = item.constructor?.name ?? "a class";
    if (ArrayBuffer.isView(item) && (isBinaryType(type) || type === "Buffer")) {
      return tagged(type, `"${Buffer.from(item.buffer, item.byteOffset, item.byteLength).toString("base64")}"`);
    }
    return refuse(`an instance of ${type}`);
  }

  function write(item: unknown): string {
    if (item === null || typeof item === "string" || typeof item === "boolean") return JSON.stringify(item);
    if (item === undefined) return `{"${TAG}":"undefined"}`;
    if (Object.is(item, -0)) return "-0";
    if (typeof item === "number") return Number.isFinite(item) ? `${item}` : tagged("number", `"${item}"`);
    if (typeof item === "bigint") return tagged("bigint", `"${item}"`);
    if (typeof item !== "object") return refuse(`a ${typeof item}`);
    if (parents.includes(item)) refuse("a circular reference");
    if (parents.push(item) > MAX_DEPTH) refuse(`nested more than ${MAX_DEPTH} deep`);
    const text = writeObject(item);
    parents.pop();
    return text;
  }
  return write(value);
}

function revive(json: unknown): unknown {
  if (typeof json !== "object" || json === null) return json;
  if (Array.isArray(json)) return json.map(revive);
  if (!(TAG in json)) return Object.fromEntries(Object.entries(json).map(([key, field]) => [key, revive(field)]));
  const type = String(json[TAG]);
  const value = "value" in json ? revive(json.value) : undefined;
  if (type === "undefined") return undefined;
  if (type === "number") return Number(value);
  if (type === "bigint") return BigInt(String(value));
  if (type === "Date") return new Date(Number(value));
  if (type === "Object") return Object.fromEntries(value as [string, unknown][]);
  if (type === "Map") return new Map(value as [unknown, unknown][]);
  if (type === "Set") return new Set(value as unknown[]);
  const bytes = Buffer.from(String(value), "base64");
  if (type === "Buffer") return bytes;
  if (isBinaryType(type)) return new BINARY_TYPES[type](new Uint8Array(bytes).buffer);
  throw new SerializationError(`A value of the unknown type "${type}" was received`);
}

export const deserialize = (text: string): unknown => revive(JSON.parse(text));
