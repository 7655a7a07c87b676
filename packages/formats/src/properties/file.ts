import { join } from "node:path";
import { decodeJsonText, parseJson } from "../json";
import { updateFileSync } from "../stores/file/write";
import { type ByteStore, getBytes, readAll } from "../stores/store";
import { type DatasetProperties, datasetProperties } from "./schema";

export const PROPERTIES_FILE = "datasource-properties.json";

// The file holds `largestSegmentId` as a JSON integer, which `JSON.parse` would round above 2^53.
function decode(bytes: Uint8Array, location: string): DatasetProperties {
  const text = decodeJsonText(bytes, location).replace(/("largestSegmentId"\s*:\s*)(-?\d+)(?=\s*[,}])/g, '$1"$2"');
  return parseJson(text, datasetProperties, location);
}

function encode(properties: DatasetProperties): Uint8Array {
  const text = JSON.stringify(properties, (_, value: unknown) => (typeof value === "bigint" ? `${value}` : value), 2);
  return new TextEncoder().encode(`${text.replace(/("largestSegmentId": )"(-?\d+)"/g, "$1$2")}\n`);
}

/** Undefined if the store holds no dataset. */
export async function readProperties(store: ByteStore): Promise<DatasetProperties | undefined> {
  const bytes = await getBytes(store, PROPERTIES_FILE);
  return bytes && decode(bytes, store.locate(PROPERTIES_FILE));
}

/** Applies `change` to what is stored now, so that parallel writers keep each other's changes. */
export async function updateProperties(
  store: ByteStore,
  change: (current: DatasetProperties | undefined) => DatasetProperties,
): Promise<DatasetProperties> {
  const location = store.locate(PROPERTIES_FILE);
  const results: DatasetProperties[] = [];
  await store.update(PROPERTIES_FILE, async function* (file) {
    const bytes = encode(change(file && decode(await readAll(file), location)));
    // Decoding first keeps out a file that could not be read again.
    results.unshift(decode(bytes, location));
    yield bytes;
  });
  return results[0];
}

/** Like `updateProperties`, for a dataset on a local disk. `alongside` runs just before the file is replaced. */
export function updatePropertiesSync(
  folder: string,
  change: (current: DatasetProperties) => DatasetProperties,
  alongside?: () => void,
): DatasetProperties {
  const path = join(folder, PROPERTIES_FILE);
  const results: DatasetProperties[] = [];
  const rewrite = (stored: Uint8Array): Uint8Array => {
    const bytes = encode(change(decode(stored, path)));
    results.push(decode(bytes, path));
    return bytes;
  };
  updateFileSync(path, rewrite, alongside);
  return results[0];
}
