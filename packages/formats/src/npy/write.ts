import { bytesOf, dtypeBytes } from "@lamella/geometry";
import type { VolumeWriter } from "../volumes/volume";

const PREFIX_BYTES = 10;
const ALIGNMENT = 64;

/** NumPy's format 1.0. The shape is z, y, x, and then the channel if there are several. */
export const npyWriter: VolumeWriter = {
  extensions: [".npy"],
  async *encode({ box, dtype, channels }, parts) {
    const shape = [...box.size.toReversed(), ...(channels > 1 ? [channels] : [])];
    const text = `{'descr': '<${dtype[0]}${dtypeBytes(dtype)}', 'fortran_order': False, 'shape': (${shape.join(", ")})}`;
    const length = Math.ceil((PREFIX_BYTES + text.length + 1) / ALIGNMENT) * ALIGNMENT - PREFIX_BYTES;
    const header = Buffer.from(`\x93NUMPY\x01\x00\x00\x00${text.padEnd(length - 1)}\n`, "latin1");
    header.writeUInt16LE(length, PREFIX_BYTES - 2);
    yield header;
    for await (const { data } of parts()) yield bytesOf(data);
  },
};
