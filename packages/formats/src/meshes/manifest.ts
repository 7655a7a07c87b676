import type { Vec3 } from "@lamella/geometry";

export interface ManifestLevel {
  /** The size of the details that it shows. */
  readonly scale: number;
  readonly offset: Vec3;
  /** The cells of this level's grid, in Z-curve order, each with the length of its Draco data. */
  readonly fragments: readonly { readonly cell: Vec3; readonly bytes: number }[];
}

/** A segment's octree in Neuroglancer's multi-resolution format. Each level's cells are twice as large as the last's. */
export interface Manifest {
  readonly chunkShape: Vec3;
  readonly gridOrigin: Vec3;
  /** Finest first. */
  readonly levels: readonly ManifestLevel[];
}

export function encodeManifest({ chunkShape, gridOrigin, levels }: Manifest): Uint8Array {
  const words = [
    Float32Array.from([...chunkShape, ...gridOrigin]),
    Uint32Array.of(levels.length),
    Float32Array.from([...levels.map(({ scale }) => scale), ...levels.flatMap(({ offset }) => offset)]),
    Uint32Array.from(levels, ({ fragments }) => fragments.length),
    ...levels.flatMap(({ fragments }) => [
      ...[0, 1, 2].map((axis) => Uint32Array.from(fragments, ({ cell }) => cell[axis])),
      Uint32Array.from(fragments, ({ bytes }) => bytes),
    ]),
  ];
  return Buffer.concat(words.map(({ buffer }) => new Uint8Array(buffer)));
}

export function decodeManifest(bytes: Uint8Array): Manifest {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;
  const take = (count: number, type: "getFloat32" | "getUint32"): number[] => {
    const start = at;
    at += 4 * count;
    if (at > bytes.length) throw new Error("its manifest ends early");
    return Array.from({ length: count }, (_, i) => view[type](start + 4 * i, true));
  };
  const triple = (values: number[], i: number): Vec3 => [values[3 * i], values[3 * i + 1], values[3 * i + 2]];
  const grid = take(6, "getFloat32");
  const [count] = take(1, "getUint32");
  const [scales, offsets] = [take(count, "getFloat32"), take(3 * count, "getFloat32")];
  const levels = take(count, "getUint32").map((length, level) => {
    const [x, y, z, sizes] = [0, 1, 2, 3].map(() => take(length, "getUint32"));
    const fragments = sizes.map((size, i) => ({ cell: [x[i], y[i], z[i]] as const, bytes: size }));
    return { scale: scales[level], offset: triple(offsets, level), fragments };
  });
  if (at !== bytes.length) throw new Error("its manifest is too long");
  return { chunkShape: triple(grid, 0), gridOrigin: triple(grid, 1), levels };
}

/** Sorts cells along the Z curve: by the highest bit in which they differ, with z before y before x. */
export function compareZOrder(a: Vec3, b: Vec3): number {
  const rank = (axis: number): number => Math.clz32(a[axis] ^ b[axis]);
  const deciding = [1, 0].reduce((best, axis) => (rank(axis) < rank(best) ? axis : best), 2);
  return a[deciding] - b[deciding];
}
