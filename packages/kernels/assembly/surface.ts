// Finds the cells that a surface passes through. A cell is the cube between eight voxels' centres.

function differs(first: v128, at: usize): v128 {
  return v128.xor(first, v128.load(at));
}

function cornersWith<T>(id: T, near: usize, far: usize, row: usize): u32 {
  const size = sizeof<T>();
  return (
    u32(load<T>(near) === id) |
    (u32(load<T>(near + size) === id) << 1) |
    (u32(load<T>(near + row) === id) << 2) |
    (u32(load<T>(near + row + size) === id) << 3) |
    (u32(load<T>(far) === id) << 4) |
    (u32(load<T>(far + size) === id) << 5) |
    (u32(load<T>(far + row) === id) << 6) |
    (u32(load<T>(far + row + size) === id) << 7)
  );
}

function record(to: usize, id: u64, x: u32, y: u32, corners: u32): usize {
  store<u64>(to, id);
  store<u32>(to, x, 8);
  store<u32>(to, (y << 8) | corners, 12);
  return to + 16;
}

function scan<T>(near: usize, far: usize, width: u32, height: u32, only: T, output: usize): u32 {
  const size: u32 = sizeof<T>();
  const row: usize = width * size;
  let to = output;
  for (let y: u32 = 0; y + 1 < height; y++) {
    for (let start: u32 = 0; start + 1 < width; start += 16 / size) {
      const a = near + usize(y) * row + start * size;
      const b = far + usize(y) * row + start * size;
      const first = v128.load(a);
      let mixed = v128.or(differs(first, a + size), v128.or(differs(first, a + row), differs(first, a + row + size)));
      mixed = v128.or(mixed, v128.or(differs(first, b), differs(first, b + size)));
      mixed = v128.or(mixed, v128.or(differs(first, b + row), differs(first, b + row + size)));
      let bytes = i8x16.bitmask(i8x16.ne(mixed, i8x16.splat(0)));
      while (bytes) {
        const offset = ctz(bytes) & ~(size - 1);
        bytes &= -1 << (offset + size);
        const x = start + offset / size;
        if (x + 1 >= width) break;
        if (only) {
          const corners = cornersWith<T>(only, a + offset, b + offset, row);
          if (corners) to = record(to, only as u64, x, y, corners);
          continue;
        }
        for (let left: u32 = 255; left; ) {
          const corner = ctz(left);
          const id = load<T>((corner & 4 ? b : a) + offset + (corner & 2 ? row : 0) + (corner & 1) * size);
          const corners = cornersWith<T>(id, a + offset, b + offset, row);
          left &= ~corners;
          if (id) to = record(to, id as u64, x, y, corners);
        }
      }
    }
  }
  return u32(to - output) / 16;
}

/**
 * For each cell between two planes of ids of `size` bytes, and each id but 0 that holds some of its corners but not all,
 * writes 16 bytes: the id, x, and y above a byte with a bit for each of those corners. `only` is 0 for all ids. Returns
 * the number of records, and reads up to 32 bytes past each plane.
 */
export function surfaceCells(size: u32, near: usize, far: usize, width: u32, height: u32, only: u64, to: usize): u32 {
  if (size === 1) return scan<u8>(near, far, width, height, only as u8, to);
  if (size === 2) return scan<u16>(near, far, width, height, only as u16, to);
  if (size === 4) return scan<u32>(near, far, width, height, only as u32, to);
  return scan<u64>(near, far, width, height, only, to);
}
