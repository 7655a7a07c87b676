import { expect, test } from "vitest";
import { linkTarget } from "./link-target";

test.each(["/annotations/abc?key=k#1,2,3", "/datasets/cortex-abc/view"])("a short link may lead to %s", (path) => {
  const { pathname, search, hash } = linkTarget(path);
  expect(pathname + search + hash).toBe(path);
});

test.each([
  "/annotations/..//example.org",
  "/annotations/%2e%2E//example.org",
  "/datasets/..\\\\example.org",
  "//example.org/annotations/abc",
  "/annotations/../api/v14/datasets",
  "/annotations/a b",
  "//",
])("a short link may not lead to %s", (path) => {
  expect(linkTarget(path)).toBeUndefined();
});
