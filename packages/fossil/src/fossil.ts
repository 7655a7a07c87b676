export interface Versioned {
  readonly key: string;
  readonly version: number;
  readonly value: Uint8Array;
}

export interface Batch {
  /** A put replaces what its key held at that very version. */
  readonly puts: readonly Versioned[];
  readonly deletes?: readonly { readonly key: string; readonly version: number }[];
  /** Each key's newest version must be the one named; null means that the key must not exist. */
  readonly conditions?: readonly { readonly key: string; readonly newest: number | null }[];
}

export interface VersionRange {
  readonly oldest?: number;
  readonly newest?: number;
  readonly limit?: number;
}

/** A key-value store in which every key has numbered versions. Keys hold no NUL and at most 1,000 bytes. */
export interface Fossil {
  /** The newest value at or before `version`. */
  get(key: string, version?: number): Promise<Versioned | undefined>;
  /** Newest first; both ends are included. */
  versions(key: string, range?: VersionRange): Promise<Versioned[]>;
  /** For each key with this prefix, in byte order, its newest value at or before `version`. */
  scan(prefix: string, version?: number): AsyncIterable<Versioned>;
  /** Writes everything durably and returns true or, if a condition fails, writes nothing and returns false. */
  write(batch: Batch): Promise<boolean>;
  /** A consistent copy, taken while writes go on, that opens as a store of the same engine. */
  backup(folder: string): Promise<void>;
  close(): Promise<void>;
}
