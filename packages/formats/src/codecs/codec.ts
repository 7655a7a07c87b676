/** Turns bytes into bytes: a compressor or a checksum. */
export interface Codec {
  encode(bytes: Uint8Array): Uint8Array;
  /** Throws on damaged input, and rather than produce more than `limit` bytes. */
  decode(bytes: Uint8Array, limit: number): Uint8Array;
  /** Like `decode`, and saves a copy: the result is valid only until anything else is decoded. */
  peek?(bytes: Uint8Array, limit: number): Uint8Array;
}

export interface CodecKind {
  /** The name in Zarr 3 metadata. */
  readonly name: string;
  /** The bytes that encoding adds; undefined for a compressor. */
  readonly overhead?: number;
  create(configuration: Readonly<Record<string, unknown>>): Codec | Promise<Codec>;
}
