import { expect, test } from "vitest";
import { checkImports } from "./import-rules.mjs";

const dependencies = Object.fromEntries(
  ["@lamella/geometry", "@lamella/scene", "@lamella/catalog", "@lamella/cli", "react"].map((name) => [name, "*"]),
);
const manifest = JSON.stringify({ exports: { ".": "./src/index.ts", "./node": "./src/node.ts" }, dependencies });
const WORKSPACES = [
  "packages/geometry",
  "packages/scene",
  "packages/viewer",
  "packages/catalog",
  "apps/web",
  "apps/cli",
];

const check = (sources) =>
  checkImports(new Map([...WORKSPACES.map((path) => [`${path}/package.json`, manifest]), ...Object.entries(sources)]));

test("imports that run the right way pass", () => {
  expect(
    check({
      "packages/scene/src/index.ts": 'import { add } from "@lamella/geometry";\nimport type { Stats } from "node:fs";',
      "packages/scene/src/node.ts": 'import "node:fs";',
      "packages/geometry/src/box.test.ts": 'import "@lamella/scene";',
      "apps/web/src/list.tsx": '"use client";\nimport type { Page } from "@lamella/catalog";',
    }),
  ).toEqual([]);
});

test.each([
  ["packages/geometry/src/a.ts", 'import {\n  a,\n  type B,\n} from "@lamella/scene";', "only those before it"],
  ["packages/geometry/src/a.ts", 'export type { B } from "@lamella/scene";', "only those before it"],
  ["apps/web/src/a.ts", 'const cli = await import("@lamella/cli");', "it is an app"],
  ["apps/web/src/a.ts", 'export * from "../../cli/src/main";', "outside the workspace"],
  ["apps/web/src/a.ts", 'import "@lamella/scene/src/camera";', "no entry point"],
  ["apps/web/src/a.ts", 'import { z } from "zod";', "does not list it"],
  ["packages/viewer/src/a.ts", 'import { useState } from "react";', "must not depend on it"],
  ["apps/web/src/a.tsx", '"use client";\nimport { openCatalog } from "@lamella/catalog";', "a browser reaches it"],
])("%s may not say %j", (path, source, reason) => {
  expect(check({ [path]: source })).toEqual([expect.stringContaining(reason)]);
});

test("Node code is found however far it lies from a browser's entry point", () => {
  const sources = {
    "packages/scene/src/index.ts": 'export * from "./a";',
    "packages/scene/src/a.ts": 'import "./b";',
    "packages/scene/src/b.ts": 'import "node:fs";',
  };
  expect(check(sources)).toEqual([
    "packages/scene/src/b.ts imports node:fs, but a browser reaches it from packages/scene/src/index.ts",
  ]);
});
