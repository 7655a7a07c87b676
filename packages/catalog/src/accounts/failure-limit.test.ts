import { expect, test } from "vitest";
import { FailureLimit } from "./failure-limit";

test("a key is refused beyond its failures until its window ends, and others are not", () => {
  const limit = new FailureLimit(2, 1000);
  expect([limit.admit("a", 0), limit.admit("a", 1), limit.admit("a", 999), limit.admit("b", 999)]).toEqual([
    true,
    true,
    false,
    true,
  ]);
  expect(limit.admit("a", 1000)).toBe(true);
});

test("a success clears the count", () => {
  const limit = new FailureLimit(1, 1000);
  limit.admit("a", 0);
  limit.succeeded("a");
  expect(limit.admit("a", 1)).toBe(true);
});
