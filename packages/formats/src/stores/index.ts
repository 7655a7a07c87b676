import { FormatError } from "../errors";
import { fileStores } from "./file";
import type { ByteStore, StoreKind } from "./store";

const STORE_KINDS: readonly StoreKind[] = [fileStores];

export function openStore(location: string): ByteStore {
  const kind = STORE_KINDS.find((candidate) => candidate.handles(location));
  if (!kind) throw new FormatError(`${location} cannot be opened: only local paths are supported`);
  return kind.open(location);
}

export const isUrl = (location: string): boolean => /^[a-z][a-z0-9+]+:\/\//i.test(location);

/** The store at `path`, which is relative to `base`, absolute, or a URL. */
export const resolveStore = (base: ByteStore, path: string): ByteStore =>
  openStore(isUrl(path) ? path : base.locate(path));
