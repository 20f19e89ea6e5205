import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { packagePath } from "../../src/base/package.js";
import { treeOf } from "../support/machines.js";

test.each([
  ["nothing in a sound tree", { "cli/a.ts": "../base/b", "base/b.ts": "./c" }, /^$/],
  ["an import from above", { "base/a.ts": "../cli/b" }, /base\/a.ts imports cli\/b.ts, from a layer above/],
  ["a folder that is no layer", { "misc/a.ts": "../base/b" }, /misc\/a.ts is in none of the layers/],
  ["a circle of files", { "base/a.ts": "./b", "base/b.ts": "./a" }, /circle: base\/a.ts → base\/b.ts → base\/a.ts/],
  ["a circle of folders", { "base/x/a.ts": "../y/b", "base/y/c.ts": "../x/d" }, /circle: base\/x\/ → base\/y\//],
])("the lint rule finds %s", (_, imports, message) => {
  const files = Object.entries(imports).map(([file, path]) => [file, `import type { T } from "${path}.js";`]);
  const args = [packagePath("scripts/layers.js"), treeOf(Object.fromEntries(files))];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  expect(stderr).toMatch(message);
  expect(status).toBe(stderr === "" ? 0 : 1);
});
