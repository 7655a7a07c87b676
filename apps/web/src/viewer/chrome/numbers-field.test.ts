import { expect, test } from "vitest";
import { parseNumbers } from "./numbers-field";

test.each(["1.5,-2,3", " 1.5, -2, 3\n", "1.5 -2\t3", "[1.5, −2, 3]", "(1,5; -2; 3)", "１.５，-２，３"])(
  "%j is three numbers",
  (text) => {
    expect(parseNumbers(text)).toEqual([1.5, -2, 3]);
  },
);

test.each(["", "1,,3", "1,two,3"])("%j holds something that is no number", (text) => {
  expect(parseNumbers(text)).toContainEqual(Number.NaN);
});
