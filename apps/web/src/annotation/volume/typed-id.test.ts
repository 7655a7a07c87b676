import { expect, test } from "vitest";
import { readTypedId } from "./typed-id";

const layer = { name: "cells", dtype: "uint64" };

test.each([" 9007199254740993\n", "9,007,199,254,740,993", "9\u202f007\u00a0199 254 740 993", "09007199254740993"])(
  "%j is read exactly",
  (text) => expect(readTypedId(text, layer)).toBe(2n ** 53n + 1n),
);

test.each(["", "0", "-3", "1.5", "12,34", "1e3", "7 8", "18446744073709551616"])("%j is refused", (text) => {
  expect(() => readTypedId(text, layer)).toThrow(/is not a segment id|is too large for the layer “cells”/);
});
