// Each lane of the vectors below is one window: its first voxel in `a`, its second in `b`, and so on.

export function evenLanes<T>(low: v128, high: v128): v128 {
  if (sizeof<T>() === 1) return i8x16.shuffle(low, high, 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
  if (sizeof<T>() === 2) return i16x8.shuffle(low, high, 0, 2, 4, 6, 8, 10, 12, 14);
  if (sizeof<T>() === 4) return i32x4.shuffle(low, high, 0, 2, 4, 6);
  return i64x2.shuffle(low, high, 0, 2);
}

export function oddLanes<T>(low: v128, high: v128): v128 {
  if (sizeof<T>() === 1) return i8x16.shuffle(low, high, 1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31);
  if (sizeof<T>() === 2) return i16x8.shuffle(low, high, 1, 3, 5, 7, 9, 11, 13, 15);
  if (sizeof<T>() === 4) return i32x4.shuffle(low, high, 1, 3, 5, 7);
  return i64x2.shuffle(low, high, 1, 3);
}

export function low<T>(a: v128, b: v128): v128 {
  return v128.min<T>(a, b);
}

export function high<T>(a: v128, b: v128): v128 {
  return v128.max<T>(a, b);
}

/** Integers are truncated toward zero, and cannot overflow. */
function midpoint<T>(a: v128, b: v128): v128 {
  if (isFloat<T>()) return v128.mul<T>(v128.add<T>(a, b), v128.splat<T>(0.5 as T));
  const differing = v128.xor(a, b);
  const floored = v128.add<T>(v128.and(a, b), v128.shr<T>(differing, 1));
  if (!isSigned<T>()) return floored;
  const negative = v128.lt<T>(floored, v128.splat<T>(0 as T));
  return v128.add<T>(floored, v128.and(negative, v128.and(differing, v128.splat<T>(1 as T))));
}

export function median4<T>(a: v128, b: v128, c: v128, d: v128): v128 {
  return midpoint<T>(high<T>(low<T>(a, b), low<T>(c, d)), low<T>(high<T>(a, b), high<T>(c, d)));
}

/** Sorts both halves. Pairing one with the other in reverse then separates the lower four from the upper four. */
export function median8<T>(a: v128, b: v128, c: v128, d: v128, e: v128, f: v128, g: v128, h: v128): v128 {
  const p0 = low<T>(low<T>(a, b), low<T>(c, d));
  const p3 = high<T>(high<T>(a, b), high<T>(c, d));
  const pInner = high<T>(low<T>(a, b), low<T>(c, d));
  const pOther = low<T>(high<T>(a, b), high<T>(c, d));
  const p1 = low<T>(pInner, pOther);
  const p2 = high<T>(pInner, pOther);
  const q0 = low<T>(low<T>(e, f), low<T>(g, h));
  const q3 = high<T>(high<T>(e, f), high<T>(g, h));
  const qInner = high<T>(low<T>(e, f), low<T>(g, h));
  const qOther = low<T>(high<T>(e, f), high<T>(g, h));
  const q1 = low<T>(qInner, qOther);
  const q2 = high<T>(qInner, qOther);
  const fourth = high<T>(high<T>(low<T>(p0, q3), low<T>(p1, q2)), high<T>(low<T>(p2, q1), low<T>(p3, q0)));
  const fifth = low<T>(low<T>(high<T>(p0, q3), high<T>(p1, q2)), low<T>(high<T>(p2, q1), high<T>(p3, q0)));
  return midpoint<T>(fourth, fifth);
}

/** Minus the number of the four that equal `value`. `T` is signed. */
function matches<T>(value: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  const first = v128.add<T>(v128.eq<T>(value, a), v128.eq<T>(value, b));
  return v128.add<T>(first, v128.add<T>(v128.eq<T>(value, c), v128.eq<T>(value, d)));
}

/** A tie goes to the value met first. */
export function mode4<T>(a: v128, b: v128, c: v128, d: v128): v128 {
  const aRepeats = v128.or(v128.eq<T>(a, b), v128.or(v128.eq<T>(a, c), v128.eq<T>(a, d)));
  const bRepeats = v128.or(v128.eq<T>(b, c), v128.eq<T>(b, d));
  return v128.bitselect(a, v128.bitselect(b, v128.bitselect(c, a, v128.eq<T>(c, d)), bRepeats), aRepeats);
}

/** A tie goes to the value met first. `T` is signed. */
export function mode8<T>(a: v128, b: v128, c: v128, d: v128, e: v128, f: v128, g: v128, h: v128): v128 {
  let best = a;
  let bestCount = v128.add<T>(matches<T>(a, a, b, c, d), matches<T>(a, e, f, g, h));
  // Half of the window cannot be beaten, and most windows lie inside a segment.
  if (v128.all_true<T>(v128.le<T>(bestCount, v128.splat<T>(-4 as T)))) return a;
  // The last voxel could win only with a value that an earlier one has.
  for (let i = 1; i < 7; i++) {
    const value = i === 1 ? b : i === 2 ? c : i === 3 ? d : i === 4 ? e : i === 5 ? f : g;
    const count = v128.add<T>(matches<T>(value, a, b, c, d), matches<T>(value, e, f, g, h));
    const better = v128.lt<T>(count, bestCount);
    best = v128.bitselect(value, best, better);
    bestCount = v128.bitselect(count, bestCount, better);
  }
  return best;
}
