import { expect, test } from "vitest";
import { destinationOf } from "./destination";

test("a path of this server is kept with its query", () => {
  expect(destinationOf("/annotations/abc?version=3")).toBe("/annotations/abc?version=3");
});

test.each([
  undefined,
  ["/a"],
  "https://example.org/",
  "//example.org",
  "/\\example.org",
  "/.//example.org",
  "/\t/example.org",
  "javascript:alert(1)",
  "http://[",
])("%j leads to the dashboard", (next) => expect(destinationOf(next)).toBe("/"));
