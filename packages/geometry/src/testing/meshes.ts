/** `open`: edges that are not met as often in the other direction. `shared`: edges of more than two triangles. */
export function edgeFaults({ indices }) {
  const counts = new Map();
  const key = (from, to) => from * 2 ** 26 + to;
  for (let i = 0; i < indices.length; i++) {
    const edge = key(indices[i], indices[i % 3 === 2 ? i - 2 : i + 1]);
    counts.set(edge, (counts.get(edge) ?? 0) + 1);
  }
  const open = [...counts].filter(([edge, n]) => counts.get(key(edge % 2 ** 26, Math.floor(edge / 2 ** 26))) !== n);
  return { open: open.length, shared: [...counts.values()].filter((n) => n > 1).length };
}

/** By the divergence theorem. Negative if the triangles face inward. */
export function enclosedVolume({ positions: p, indices }) {
  let sum = 0;
  for (let i = 0; i < indices.length; i += 3) {
    const [a, b, c] = [3 * indices[i], 3 * indices[i + 1], 3 * indices[i + 2]];
    sum += p[a] * (p[b + 1] * p[c + 2] - p[b + 2] * p[c + 1]);
    sum += p[a + 1] * (p[b + 2] * p[c] - p[b] * p[c + 2]);
    sum += p[a + 2] * (p[b] * p[c + 1] - p[b + 1] * p[c]);
  }
  return sum / 6;
}

/** A binary STL file, with three vertices of its own for each triangle. */
export function readStl(bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const count = view.getUint32(80, true);
  const valueAt = (_, i) => view.getFloat32(96 + 50 * Math.floor(i / 9) + 4 * (i % 9), true);
  return {
    positions: Float32Array.from({ length: 9 * count }, valueAt),
    indices: Uint32Array.from({ length: 3 * count }, (_, i) => i),
  };
}
