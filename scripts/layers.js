// Fails if a folder of src/ imports from one above it, or if any files or folders import each other in a circle.
// Imports of types and imports on demand count too.

import { readdirSync, readFileSync } from "node:fs";
import { posix, sep } from "node:path";

/** From the top down. */
const LAYERS = ["cli", "studies", "benchmarks", "library", "engine", "results", "input", "catalog", "base"];

const root = process.argv[2] ?? "src";
const imports = readdirSync(root, { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".ts"))
  .map((file) => file.replaceAll(sep, "/"))
  .flatMap((from) =>
    [...readFileSync(`${root}/${from}`, "utf8").matchAll(/(?:from |import\(?\s*)"(\.[^"]*)\.js"/g)].map(([, path]) => ({
      from,
      to: posix.join(posix.dirname(from), `${path}.ts`),
    })),
  );

/** @param {string} file */
const layerOf = (file) => LAYERS.indexOf(file.split("/")[0] ?? "");

/**
 * @param {string[][]} edges
 * @returns {string[]} A circle for each edge that closes one.
 */
function circlesIn(edges) {
  const done = new Set();
  /** @type {(node: string, path: string[]) => string[]} */
  const visit = (node, path) => {
    if (path.includes(node)) return [`circle: ${[...path.slice(path.indexOf(node)), node].join(" → ")}`];
    if (done.has(node)) return [];
    done.add(node);
    const targets = new Set(edges.filter(([from, to]) => from === node && to !== node).map(([, to = ""]) => to));
    return [...targets].flatMap((target) => visit(target, [...path, node]));
  };
  return edges.flatMap(([from = ""]) => visit(from, []));
}

/** @type {(depth: number) => string[][]} Each folder at that depth stands for all that is below it. */
const foldersAt = (depth) =>
  imports.map(({ from, to }) =>
    [from, to].map((file) => `${posix.dirname(file).split("/").slice(0, depth).join("/")}/`),
  );

const problems = new Set([
  ...imports
    .flatMap(({ from, to }) => [from, to])
    .filter((file) => layerOf(file) < 0)
    .map((file) => `${file} is in none of the layers`),
  ...imports
    .filter(({ from, to }) => layerOf(to) < layerOf(from))
    .map(({ from, to }) => `${from} imports ${to}, from a layer above it`),
  ...circlesIn(imports.map(({ from, to }) => [from, to])),
  ...[2, 3, Infinity].flatMap((depth) => circlesIn(foldersAt(depth))),
]);
for (const problem of problems) console.error(problem);
process.exitCode = problems.size > 0 ? 1 : 0;
