import { FormatError } from "../errors";
import { fileStores } from "./file";
import { httpStores } from "./http";
import { s3Stores } from "./s3";
import { parseS3Url } from "./s3/address";
import type { Access, ByteStore, StoreKind } from "./store";

const STORE_KINDS: readonly StoreKind[] = [fileStores, httpStores, s3Stores];

/** Neuroglancer names a source's format before or after its URL. */
const FORMAT_HINT =
  /^(precomputed|zarr[23]?|n5):\/\/(?=\w+:\/\/)|(?<=:\/\/.*)\|(neuroglancer-precomputed|zarr[23]?|n5):$/g;

export function openStore(given: string, access: Access = {}): ByteStore {
  const location = given.replace(FORMAT_HINT, "");
  const kind = STORE_KINDS.find((candidate) => candidate.handles(location));
  if (!kind) throw new FormatError(`${location} cannot be opened: use a path, or an http, https, s3 or gs URL`);
  const store = { ...kind.open(location, access), access };
  if (access.readOnlyBecause === undefined) return store;
  const refusal = (key: string) => new FormatError(`${store.locate(key)} is read-only: ${access.readOnlyBecause}`);
  return { ...store, update: (key) => Promise.reject(refusal(key)) };
}

export const isUrl = (location: string): boolean => /^[a-z][a-z0-9+]+:\/\//i.test(location);

/** For data that came through the web: it reaches its own folder and public URLs, and nothing else. */
export const confined = ({ location, access }: ByteStore): ByteStore =>
  openStore(location, { ...access, confinedTo: isUrl(location) ? "" : location, publicOnly: true });

/**
 * The store at `path`, which is relative to `base`, absolute, or a URL. It has no more rights than `base`. A path in
 * remote metadata never leads to a local file, and gets credentials only within its own bucket.
 */
export function resolveStore(base: ByteStore, path: string): ByteStore {
  const { location, access } = base;
  const own = s3Stores.handles(location) ? parseS3Url(location).root : isUrl(location) ? "" : undefined;
  return openStore(isUrl(path) ? path : base.locate(path), { ...access, confinedTo: access?.confinedTo ?? own });
}
