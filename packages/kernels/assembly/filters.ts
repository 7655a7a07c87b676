import { high, low, median4, median8, mode4, mode8 } from "./lanes";

// A filter has no state: it only selects, at compile time, the functions to call.

export class Median<T> {
  of4(a: v128, b: v128, c: v128, d: v128): v128 {
    return median4<T>(a, b, c, d);
  }
  of8(a: v128, b: v128, c: v128, d: v128, e: v128, f: v128, g: v128, h: v128): v128 {
    return median8<T>(a, b, c, d, e, f, g, h);
  }
}

export class Mode<T> {
  of4(a: v128, b: v128, c: v128, d: v128): v128 {
    return mode4<T>(a, b, c, d);
  }
  of8(a: v128, b: v128, c: v128, d: v128, e: v128, f: v128, g: v128, h: v128): v128 {
    return mode8<T>(a, b, c, d, e, f, g, h);
  }
}

export class Min<T> {
  of4(a: v128, b: v128, c: v128, d: v128): v128 {
    return low<T>(low<T>(a, b), low<T>(c, d));
  }
  of8(a: v128, b: v128, c: v128, d: v128, e: v128, f: v128, g: v128, h: v128): v128 {
    return low<T>(this.of4(a, b, c, d), this.of4(e, f, g, h));
  }
}

export class Max<T> {
  of4(a: v128, b: v128, c: v128, d: v128): v128 {
    return high<T>(high<T>(a, b), high<T>(c, d));
  }
  of8(a: v128, b: v128, c: v128, d: v128, e: v128, f: v128, g: v128, h: v128): v128 {
    return high<T>(this.of4(a, b, c, d), this.of4(e, f, g, h));
  }
}

function sum<T>(a: v128, b: v128, c: v128, d: v128): v128 {
  return v128.add<T>(v128.add<T>(a, b), v128.add<T>(c, d));
}

function quotients<T>(a: v128, b: v128, c: v128, d: v128, bits: i32): v128 {
  return sum<T>(v128.shr<T>(a, bits), v128.shr<T>(b, bits), v128.shr<T>(c, bits), v128.shr<T>(d, bits));
}

function remainders<T>(a: v128, b: v128, c: v128, d: v128, bits: i32): v128 {
  const mask = v128.splat<T>((bits === 2 ? 3 : 7) as T);
  return sum<T>(v128.and(a, mask), v128.and(b, mask), v128.and(c, mask), v128.and(d, mask));
}

function rounded<T>(whole: v128, rest: v128, bits: i32): v128 {
  return v128.add<T>(whole, v128.shr<T>(v128.add<T>(rest, v128.splat<T>((bits === 2 ? 2 : 4) as T)), bits));
}

/** For integers. It divides before it adds, so nothing overflows. */
export class Mean<T> {
  of4(a: v128, b: v128, c: v128, d: v128): v128 {
    return rounded<T>(quotients<T>(a, b, c, d, 2), remainders<T>(a, b, c, d, 2), 2);
  }
  of8(a: v128, b: v128, c: v128, d: v128, e: v128, f: v128, g: v128, h: v128): v128 {
    const whole = v128.add<T>(quotients<T>(a, b, c, d, 3), quotients<T>(e, f, g, h, 3));
    return rounded<T>(whole, v128.add<T>(remainders<T>(a, b, c, d, 3), remainders<T>(e, f, g, h, 3)), 3);
  }
}

export class Nearest {
  of4(_a: v128, _b: v128, _c: v128, d: v128): v128 {
    return d;
  }
  of8(_a: v128, _b: v128, _c: v128, _d: v128, _e: v128, _f: v128, _g: v128, h: v128): v128 {
    return h;
  }
}
