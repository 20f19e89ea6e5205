import seedrandom from "seedrandom";
import { expect, test } from "vitest";
import { drawPoints, joinPoints } from "../../src/input/graph/hyperbolic.js";
import { loadGraph } from "../../src/input/graph/load.js";

async function generate(graph) {
  return (await loadGraph({ graph, memoryBytes: 2 ** 32 })).graph;
}

const meanDegree = ({ arcs, nodeCount }) => arcs.length / 2 / nodeCount;

test.each(["grid:n=1000", "hyperbolic:n=1000", "erdos-renyi:n=100"])("%s depends on its seed alone", async (spec) => {
  const [first, again, other] = await Promise.all(
    [1, 1, 2].map(async (seed) => (await generate(`${spec}:seed=${seed}`)).arcs.join()),
  );
  expect(again).toBe(first);
  expect(other).not.toBe(first);
});

test("an Erdős–Rényi graph has each pair with probability p, and weights from 1 to the largest", async () => {
  expect(meanDegree(await generate("erdos-renyi:n=50:p=0"))).toBe(0);
  const complete = await generate("erdos-renyi:n=50:p=1:max-weight=3");
  expect(new Set(complete.arcs.filter((_, i) => i % 2 === 0 && i < 2 * 49)).size).toBe(49);
  expect(meanDegree(complete)).toBe(49);
  expect(new Set(complete.arcs.filter((_, i) => i % 2 === 1))).toEqual(new Set([1, 2, 3]));
  expect(meanDegree(await generate("erdos-renyi:n=2000:p=0.1")) / 199.9).toBeCloseTo(1, 1);
});

test("the grid has the degree of a road network", async () => {
  expect(meanDegree(await generate("grid:n=2^18"))).toBeCloseTo(2.4, 1);
});

test.each([
  [2, 1, 2.3],
  [600, 16, 2.3],
  [600, 100, 3],
])("a hyperbolic graph of %i nodes joins exactly the points that are less than R apart", (count, degree, gamma) => {
  const points = drawPoints(count, degree, gamma, seedrandom("points"));
  const { angles, radii, diskRadius } = points;
  const expected = new Map();
  for (let a = 0; a < count; a++) {
    for (let b = a + 1; b < count; b++) {
      const cosh =
        Math.cosh(radii[a]) * Math.cosh(radii[b]) -
        Math.sinh(radii[a]) * Math.sinh(radii[b]) * Math.cos(angles[a] - angles[b]);
      if (Math.acosh(cosh) < diskRadius) expected.set(`${a}-${b}`, Math.acosh(cosh));
    }
  }
  const found = [];
  joinPoints(points, (a, b, weight) => found.push([`${Math.min(a, b)}-${Math.max(a, b)}`, weight]));
  expect(found.map(([pair]) => pair).sort()).toEqual([...expected.keys()].sort());
  expect(found.filter(([pair, weight]) => Math.abs(weight / 1e6 - expected.get(pair)) > 1e-3)).toEqual([]);
});

test("a hyperbolic graph has about the mean degree asked for", async () => {
  expect(meanDegree(await generate("hyperbolic:n=2^16:gamma=3")) / 16).toBeCloseTo(1, 1);
});

test("a generated graph that cannot fit is refused before it is made", async () => {
  await expect(generate("erdos-renyi:n=1e6")).rejects.toThrow(/do not fit/);
});
