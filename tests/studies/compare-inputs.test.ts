import { expect, test } from "vitest";
import { compare } from "../../src/studies/compare/compare.js";
import { wholeDocument } from "../support/results.js";

const side = (name, results) => ({ name, documents: [wholeDocument({ results })] });
const between = (base, next) => compare(side("a", base), side("b", next), { threshold: 0.05 });

function searched(config, inputDigest, processedNodes = 100) {
  return {
    benchmark: "graph" in config ? "sssp" : "knapsack",
    ...{ queue: "klsm", params: {}, threads: 2, mode: "simulated", labels: [], warnings: [] },
    config: { reps: 1, seed: 1, ...config },
    inputDigest,
    metrics: { seconds: null, processedNodes },
  };
}

test.each([
  [{ graph: "g.gr" }, "x", { graph: "copy.mtx.gz" }, "x"],
  [{ instance: "a.kp" }, "x", { instance: "b.kp" }, "x"],
  [{ graph: "half.gr", undirected: true, weightScale: 10 }, "x", { graph: "whole.gr" }, "x"],
  [{ graph: "g.gr" }, undefined, { graph: "./g.gr" }, undefined],
  [{ graph: "data/../g.gr" }, undefined, { graph: "g.gr" }, "x"],
  [{ instance: "./a.kp" }, "x", { instance: "a.kp" }, undefined],
])("%j with digest %s is exactly comparable to %j with digest %s", (before, a, after, b) => {
  expect(between([searched(before, a)], [searched(after, b, 150)])).toMatchObject({
    changes: [{ change: 0.5, method: "exact", verdict: "regression", point: { inputDigest: b } }],
    gaps: [],
  });
});

test.each([
  [{ graph: "g.gr" }, "x", { graph: "g.gr" }, "y", "g.gr is a different graph on each side"],
  [{ instance: "a.kp" }, "x", { instance: "./a.kp" }, "y", "a.kp is a different instance on each side"],
  [{ graph: "g.gr" }, "x", { graph: "h.gr" }, "y", "differ in graph: g.gr against h.gr"],
  [{ graph: "g.gr" }, undefined, { graph: "h.gr" }, "x", "differ in graph: g.gr against h.gr"],
  [{ graph: "g.gr" }, undefined, { graph: "g.gr", undirected: true }, "x", "differ in undirected"],
  [{ graph: "g.gr", source: 1 }, "x", { graph: "h.gr", source: 2 }, "x", "differ in source: 1 against 2"],
])("%j with digest %s does not match %j with digest %s", (before, a, after, b, message) => {
  expect(() => between([searched(before, a)], [searched(after, b)])).toThrow(message);
});

test("a graph that changed under its name is called out and fails nothing", () => {
  const other = searched({ graph: "h.gr" }, "z");
  expect(
    between([searched({ graph: "g.gr" }, "x"), other], [searched({ graph: "g.gr" }, "y", 900), other]),
  ).toMatchObject({
    regressions: 0,
    changes: [{ point: { inputDigest: "z" } }],
    gaps: [{ problem: expect.stringContaining("g.gr is a different graph on each side") }],
  });
});

test("two graphs that swapped names follow their contents", () => {
  const { changes } = between(
    [searched({ graph: "g.gr" }, "x", 100), searched({ graph: "h.gr" }, "y", 900)],
    [searched({ graph: "g.gr" }, "y", 900), searched({ graph: "h.gr" }, "x", 100)],
  );
  expect(changes.map(({ change }) => change)).toEqual([0, 0]);
});

test("one graph under other seeds is not exact", () => {
  const { changes } = between([searched({ graph: "g.gr" }, "x")], [searched({ graph: "h.gr", seed: 2 }, "x", 150)]);
  expect(changes).toMatchObject([{ method: "independent", verdict: "unknown" }]);
});
