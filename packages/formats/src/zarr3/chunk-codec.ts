import { bytesOf, type Dtype, dtypeBytes, type VoxelArray, valuesOf } from "@lamella/geometry";
import { stridesFor, swapBytes } from "../arrays/block";
import { MAX_CHUNK_BYTES } from "../arrays/chunk-values";
import { countOf, equalIndex, type Index } from "../arrays/region";
import { findCodec } from "../codecs";
import type { Codec } from "../codecs/codec";
import type { CodecMetadata } from "./metadata";

/** A list of Zarr codecs, between a chunk's values and its stored bytes. Transposing only changes the strides. */
export interface ChunkCodec {
  readonly strides: Index;
  /** Undefined if it depends on the values, that is, with compression. */
  readonly encodedLength: number | undefined;
  encode(values: VoxelArray): Uint8Array;
  /** If `briefly`, the values are valid only until anything else is decoded. */
  decode(bytes: Uint8Array, briefly?: boolean): VoxelArray;
}

function transpose(order: Index, permutation: unknown): Index {
  // "C" and "F" predate the final specification, and WEBKNOSSOS's server still writes them.
  if (permutation === "C") return order;
  if (permutation === "F") return order.toReversed();
  const result = Array.isArray(permutation) ? permutation.map((axis) => order[axis]) : [];
  if (!equalIndex(result.toSorted(), order.toSorted())) throw new Error(`cannot transpose by ${permutation}`);
  return result;
}

export async function chunkCodec(list: readonly CodecMetadata[], dtype: Dtype, shape: Index): Promise<ChunkCodec> {
  const width = dtypeBytes(dtype);
  const length = countOf(shape) * width;
  if (length > MAX_CHUNK_BYTES) throw new Error(`chunks of shape ${shape} exceed the limit of 1 GiB`);
  let order: Index = shape.map((_, axis) => axis);
  let bigEndian = false;
  let encodedLength: number | undefined = length;
  const codecs: Codec[] = [];
  for (const { name, configuration = {} } of list) {
    if (name === "transpose") order = transpose(order, configuration.order);
    else if (name === "bytes" || name === "endian") bigEndian = configuration.endian === "big";
    else {
      const kind = findCodec(name);
      if (!kind) throw new Error(`the codec "${name}" is not supported`);
      codecs.push(await kind.create(configuration));
      encodedLength = encodedLength && kind.overhead !== undefined ? encodedLength + kind.overhead : undefined;
    }
  }
  // Between two codecs the bytes can be a little longer than the values.
  const limit = codecs.length > 1 ? 2 * length + 1024 : length;
  const inStoredOrder = (bytes: Uint8Array): Uint8Array => {
    if (!bigEndian) return bytes;
    const copy = new Uint8Array(bytes);
    swapBytes(copy, width);
    return copy;
  };
  return {
    strides: stridesFor(shape, order),
    encodedLength,
    encode: (values) => codecs.reduce((bytes, codec) => codec.encode(bytes), inStoredOrder(bytesOf(values))),
    decode(stored, briefly) {
      const bytes = codecs.reduceRight(
        (encoded, codec, index) =>
          (briefly && index === 0 && codec.peek?.(encoded, limit)) || codec.decode(encoded, limit),
        stored,
      );
      if (bytes.length !== length) throw new Error(`a chunk has ${bytes.length} bytes instead of ${length}`);
      return valuesOf(dtype, inStoredOrder(bytes));
    },
  };
}
