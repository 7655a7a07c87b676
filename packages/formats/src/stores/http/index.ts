import { posix } from "node:path";
import { LRUCache } from "lru-cache";
import { FormatError } from "../../errors";
import { fetchHead, type Get, type Head, remoteFile } from "../remote-file";
import type { Access, ByteStore, StoreKind } from "../store";
import { allowsPrivateUrls } from "./addresses";
import { httpGet } from "./request";

/** The viewer asks for the same file once per bucket. By store and key, so a new store sees the newest files. */
const heads = new LRUCache<string, Promise<Head | undefined>>({ maxSize: 256 * 2 ** 20, ttl: 10_000 });
const ENTRY_BYTES = 1024;
let storesOpened = 0;

export const encodePath = (path: string): string => path.split("/").map(encodeURIComponent).join("/");

function sharedHead(key: string, load: () => Promise<Head | undefined>): Promise<Head | undefined> {
  const known = heads.get(key);
  if (known) return known;
  const loading = load();
  heads.set(key, loading, { size: ENTRY_BYTES });
  loading.then(
    // The cache takes a new size only with a new value.
    (head) => heads.set(key, Promise.resolve(head), { size: ENTRY_BYTES + (head?.bytes.length ?? 0) }),
    () => heads.delete(key),
  );
  return loading;
}

export function openHttpStore(address: string, access: Access): ByteStore {
  if (!URL.canParse(address)) throw new FormatError(`${address} is not a valid URL`);
  const id = storesOpened++;
  // Every file gets the folder's query, which may hold a token.
  const locate = (key: string): string => {
    const url = new URL(address);
    url.pathname = posix.resolve(url.pathname, encodePath(key));
    url.hash = "";
    return url.href;
  };
  const guarded = (): boolean => Boolean(access.publicOnly) && !allowsPrivateUrls();
  return {
    location: locate("."),
    locate,
    async open(key) {
      const location = locate(key);
      const get: Get = (range) => httpGet(new URL(location), range, guarded);
      const head = await sharedHead(`${id} ${key}`, () => fetchHead(get, location));
      return head && remoteFile(get, location, head);
    },
    async update(key) {
      throw new FormatError(`${locate(key)} cannot be written: data on a web server is read-only`);
    },
  };
}

export const httpStores: StoreKind = {
  handles: (location) => /^(https?|gs):\/\//i.test(location),
  open(location, access) {
    const [, path] = /^gs:\/\/(.*)/i.exec(location) ?? [];
    return openHttpStore(path ? `https://storage.googleapis.com/${encodePath(path)}` : location, access);
  },
};
