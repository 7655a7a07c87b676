import { decodeZstdFrame } from "@lamella/kernels";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { portableZstd } from "./packages";
import { zstdCodec } from "./zstd";

const { compress, decompress } = portableZstd;

// Making a codec starts the library.
beforeAll(() => zstdCodec.create({}));

/** Stretches of noise of any spread, of runs and of repeats, which together draw out every kind of block and table. */
const contents = fc
  .record({
    length: fc.oneof(fc.nat(300), fc.nat(5000), fc.nat(300_000)),
    spread: fc.constantFrom(1, 2, 5, 30, 120, 256),
    stretch: fc.constantFrom(4, 12, 200, 40_000),
    reach: fc.constantFrom(0, 3, 20, 100_000),
    seed: fc.integer(),
  })
  .map(({ length, spread, stretch, reach, seed }) => {
    let state = seed;
    const below = (limit) => {
      state = (Math.imul(state, 1664525) + 1013904223) | 0;
      return Math.floor(((state >>> 0) / 2 ** 32) * limit);
    };
    const bytes = new Uint8Array(length);
    for (let at = 0; at < length; ) {
      const distance = below(2) && Math.min(at, below(reach));
      for (let n = 1 + below(stretch); n > 0 && at < length; n--, at++) {
        bytes[at] = distance ? bytes[at - distance] : below(1 + below(spread));
      }
    }
    return bytes;
  });

const same = (a, b) => a !== undefined && Buffer.compare(a, b) === 0;

test("the fast decoder reads whatever the reference library writes, at every level", () => {
  const property = fc.property(contents, fc.constantFrom(-3, 1, 3, 5, 9, 16), (bytes, level) =>
    same(decodeZstdFrame(compress(bytes, level), bytes.length), bytes),
  );
  fc.assert(property, { seed: 1, numRuns: 400 });
});

test("of damaged frames, the fast decoder takes none that the reference library reads otherwise or refuses", () => {
  const changes = fc.array(fc.tuple(fc.nat(), fc.nat(7)), { minLength: 40, maxLength: 40 });
  const property = fc.property(contents, changes, (whole, flips) => {
    const bytes = whole.subarray(0, 3000);
    const frame = compress(bytes, 5);
    for (const [position, bit] of flips) {
      const damaged = frame.slice();
      damaged[position % frame.length] ^= 1 << bit;
      const decoded = decodeZstdFrame(damaged, bytes.length);
      if (decoded) expect(same(decoded, decompress(damaged))).toBe(true);
      expect(decodeZstdFrame(frame.subarray(0, position % frame.length), bytes.length)).toBeUndefined();
    }
    expect(same(decodeZstdFrame(frame, bytes.length), bytes)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test("written frames state their size and carry a checksum that the reference library accepts", async () => {
  const codec = await zstdCodec.create({ level: 1, checksum: true });
  const property = fc.property(contents, (bytes) => {
    const frame = codec.encode(bytes);
    expect(same(decompress(frame, { defaultHeapSize: 0 }), bytes)).toBe(true);
    expect(same(decodeZstdFrame(frame, bytes.length), bytes)).toBe(true);
    if (bytes.length > 0) expect(() => codec.decode(frame, bytes.length - 1)).toThrow("larger than its chunk");
    frame[frame.length - 1] ^= 1;
    expect(() => codec.decode(frame, bytes.length)).toThrow("cut short or corrupt");
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});
