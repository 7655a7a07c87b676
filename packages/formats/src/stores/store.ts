import { FormatError } from "../errors";

/** One version of a file. It stays readable until closed, even if the file is replaced meanwhile. */
export interface StoredFile {
  readonly size: number;
  /** Differs between any two contents that the key has had. */
  readonly version: string;
  /** Exactly `length` bytes, or an error. */
  read(offset: number, length: number): Promise<Uint8Array>;
  /** Like `read`, into memory that the caller uses again. */
  readInto?(bytes: Uint8Array, offset: number): Promise<void>;
  close(): Promise<void>;
}

export type Content = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** What a store may do. Stores that are reached from it inherit this. */
export interface Access {
  /** The one local folder that it may reach, or the one bucket for which it gets credentials. Empty for neither. */
  readonly confinedTo?: string;
  /** Refuses private, loopback and link-local addresses, unless LAMELLA_ALLOW_PRIVATE_URLS is 1. */
  readonly publicOnly?: boolean;
  readonly readOnlyBecause?: string;
}

/** A folder of files, addressed by keys with `/` between their parts. */
export interface ByteStore {
  /** An absolute path or URL. */
  readonly location: string;
  readonly access?: Access;
  /** The path or URL of a key, for messages and for opening a store there. */
  locate(key: string): string;
  /** Undefined if there is no such file. */
  open(key: string): Promise<StoredFile | undefined>;
  /**
   * Replaces a file with what `change` makes of it; empty content deletes it. Readers see the old file or the new one,
   * never a mix. If another writer gets in between, `change` is called again on that writer's result.
   */
  update(key: string, change: (current: StoredFile | undefined) => Content): Promise<void>;
  /** The names of the files and folders in a folder. A web server has no such list. */
  list?(folder: string): Promise<string[]>;
}

export interface StoreKind {
  handles(location: string): boolean;
  open(location: string, access: Access): ByteStore;
}

/** Calls `use` on the file and closes it. Undefined if there is no such file. */
export async function withFile<T>(
  store: ByteStore,
  key: string,
  use: (file: StoredFile) => Promise<T>,
): Promise<T | undefined> {
  const file = await store.open(key);
  try {
    return file && (await use(file));
  } finally {
    await file?.close();
  }
}

export const readAll = (file: StoredFile): Promise<Uint8Array> => file.read(0, file.size);

const MAX_METADATA_BYTES = 64 * 2 ** 20;

/** For metadata. Undefined if there is no such file. */
export const getBytes = (store: ByteStore, key: string): Promise<Uint8Array | undefined> =>
  withFile(store, key, (file) => {
    if (file.size > MAX_METADATA_BYTES) throw new FormatError(`${store.locate(key)} exceeds the limit of 64 MiB`);
    return readAll(file);
  });
