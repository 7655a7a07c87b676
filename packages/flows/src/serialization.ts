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

class Writer {
  /** The keys that lead to the value being written, and the objects that they are keys of. */
  private readonly path: (string | number)[] = [];
  private readonly parents: object[] = [];

  constructor(
    private readonly label: string,
    private readonly sortKeys: boolean,
  ) {}

  write(item: unknown): string {
    if (typeof item === "number") {
      return Object.is(item, -0) ? "-0" : Number.isFinite(item) ? `${item}` : tagged("number", `"${item}"`);
    }
    if (item === null || typeof item === "string" || typeof item === "boolean") return JSON.stringify(item);
    if (item === undefined) return `{"${TAG}":"undefined"}`;
    if (typeof item === "bigint") return tagged("bigint", `"${item}"`);
    if (typeof item !== "object") return this.refuse(`a ${typeof item}`);
    if (this.parents.includes(item)) this.refuse("a circular reference");
    if (this.parents.push(item) > MAX_DEPTH) this.refuse(`nested more than ${MAX_DEPTH} deep`);
    const text = this.object(item);
    this.parents.pop();
    return text;
  }

  private object(item: object): string {
    if (Array.isArray(item)) return this.list(item);
    const prototype: unknown = Object.getPrototypeOf(item);
    if (prototype === Object.prototype || prototype === null) {
      const entries = Object.entries(item);
      if (this.sortKeys) entries.sort(([a], [b]) => (a < b ? -1 : 1));
      if (Object.hasOwn(item, TAG)) return tagged("Object", this.list(entries));
      return `{${entries.map(([key, field]) => `${JSON.stringify(key)}:${this.child(field, key)}`).join(",")}}`;
    }
    if (item instanceof Date) return tagged("Date", this.write(item.getTime()));
    if (item instanceof Map) return tagged("Map", this.list([...item]));
    if (item instanceof Set) return tagged("Set", this.list([...item]));
    const type = item.constructor?.name ?? "a class";
    if (ArrayBuffer.isView(item) && (isBinaryType(type) || type === "Buffer")) {
      return tagged(type, `"${Buffer.from(item.buffer, item.byteOffset, item.byteLength).toString("base64")}"`);
    }
    return this.refuse(`an instance of ${type}`);
  }

  private list(items: readonly unknown[]): string {
    let text = "";
    for (let index = 0; index < items.length; index++) text += (index > 0 ? "," : "") + this.child(items[index], index);
    return `[${text}]`;
  }

  private child(item: unknown, key: string | number): string {
    this.path.push(key);
    const text = this.write(item);
    this.path.pop();
    return text;
  }

  private refuse(what: string): never {
    const place = this.path.map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`)).join("");
    throw new SerializationError(`${this.label}${place} is ${what}, which cannot be sent through a queue`);
  }
}

/**
 * JSON that also carries undefined, bigint, NaN, typed arrays, Date, Map and Set.
 * @param label what to call `value` in an error
 * @param sortKeys makes equal values give equal text
 */
export const serialize = (value: unknown, label: string, sortKeys = false): string =>
  new Writer(label, sortKeys).write(value);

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
