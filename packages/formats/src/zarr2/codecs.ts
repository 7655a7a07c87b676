import { bytesOf, type Dtype, valuesOf } from "@lamella/geometry";
import { findCodec } from "../codecs";
import type { Codec } from "../codecs/codec";
import { decodeXz } from "../codecs/xz";
import { FormatError } from "../errors";
import { type CodecMetadata, dtypeOf } from "./metadata";

export interface Stage extends Pick<Codec, "encode"> {
  decode(bytes: Uint8Array, limit: number): Uint8Array | Promise<Uint8Array>;
}

/** Each value is stored as its difference from the one before. */
function delta(dtype: Dtype): Stage {
  // The same arithmetic serves numbers and bigints.
  const copyOf = (bytes: Uint8Array) => valuesOf(dtype, new Uint8Array(bytes)) as Float64Array;
  return {
    encode(bytes) {
      const values = copyOf(bytes);
      for (let i = values.length - 1; i > 0; i--) values[i] -= values[i - 1];
      return bytesOf(values);
    },
    decode(bytes) {
      const values = copyOf(bytes);
      for (let i = 1; i < values.length; i++) values[i] += values[i - 1];
      return bytesOf(values);
    },
  };
}

/** A filter or a compressor, by its name in Python's numcodecs. */
export async function stageOf({ id, ...configuration }: CodecMetadata, location: string): Promise<Stage> {
  const { dtype: name, astype = name, format = 1 } = configuration;
  const dtype = typeof name === "string" && !name.startsWith(">") && astype === name && dtypeOf(name);
  if (id === "delta" && dtype) return delta(dtype);
  if (id === "lzma" && format === 1) {
    const encode = (): never => {
      throw new FormatError(`${location}: chunks compressed by lzma are read-only`);
    };
    return { encode, decode: decodeXz };
  }
  const kind = findCodec(id);
  if (!kind) throw new FormatError(`${location}: the codec "${id}" is not supported with these settings`);
  return kind.create(configuration);
}
