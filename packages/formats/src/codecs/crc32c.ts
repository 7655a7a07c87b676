import type { CodecKind } from "./codec";
import { checksums } from "./packages";

const { crc32c } = checksums;

export const crc32cCodec: CodecKind = {
  name: "crc32c",
  overhead: 4,
  create: () => ({
    encode(bytes) {
      const checked = new Uint8Array(bytes.length + 4);
      checked.set(bytes);
      new DataView(checked.buffer).setUint32(bytes.length, crc32c(bytes), true);
      return checked;
    },
    decode(checked) {
      const bytes = checked.subarray(0, -4);
      const view = new DataView(checked.buffer, checked.byteOffset, checked.length);
      if (checked.length < 4 || view.getUint32(bytes.length, true) !== crc32c(bytes)) {
        throw new Error("its checksum does not match");
      }
      return bytes;
    },
  }),
};
