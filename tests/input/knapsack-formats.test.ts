import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { checkStated } from "../../src/benchmarks/knapsack/stated.js";
import { instanceOf } from "../../src/input/knapsack/instance.js";
import { loadInstance } from "../../src/input/knapsack/load.js";
import { scratchFile } from "../support/files.js";
import { SAVINGS } from "../support/graphs.js";

const load = (contents, pick?) => loadInstance(scratchFile(contents), pick);
const plain = (items) => items.map(({ profit, weight }) => `${profit} ${weight}`);
const pisinger = (items, capacity) => [
  ...["knapPI_1", `n ${items.length}`, `c ${capacity}`, "z 0", "time 0.00"],
  ...items.map(({ profit, weight }, at) => `${at + 1},${profit},${weight},0`),
  "-----",
];

const WRITERS = {
  "a solution line": (items, capacity) => [
    `${items.length} ${capacity}`,
    ...plain(items),
    items.map(() => 0).join(" "),
  ],
  "Pisinger's CSV": pisinger,
  "ids and the capacity last": (items, capacity) => [
    items.length,
    ...plain(items).map((row, at) => `${at} ${row}`),
    capacity,
  ],
  "a table with a header": (items, capacity) => [
    `Capacity:;${capacity}`,
    "Item;Weight;Value",
    ...items.map(({ profit, weight }) => `old map;${weight};${profit}`),
  ],
};

const amount = fc.integer({ min: 1, max: 1e6 });
const someItems = fc.array(fc.record({ profit: amount, weight: amount }), { minLength: 1, maxLength: 9 });

describe.each(Object.entries(WRITERS))("%s", (_, write) => {
  test("gives back the instance that was written, however it was saved", async () => {
    const property = fc.asyncProperty(someItems, amount, fc.constantFrom(...SAVINGS), async (items, capacity, save) => {
      expect(await load(save(write(items, capacity)))).toMatchObject(instanceOf(items, capacity));
    });
    await fc.assert(property, { numRuns: 25 });
  });

  test("when mangled is read or refused", async () => {
    const property = fc.asyncProperty(someItems, fc.nat(), fc.nat(255), async (items, at, byte) => {
      const bytes = Buffer.from(write(items, 5000).join("\n"));
      const outcome = await load(bytes.with(at % bytes.length, byte)).catch((error) => error);
      expect(outcome.kind === "usage" || Number.isInteger(outcome.capacity), outcome.stack).toBe(true);
    });
    await fc.assert(property, { numRuns: 40 });
  });
});

test("fractions are scaled exactly, though 0.1 + 0.2 is above 0.3 in binary", async () => {
  const { capacity, weights, profits, profitScale } = await load("2 0.3\n1.25 0.1\n1 0.2\n");
  expect([capacity, [...weights], [...profits], profitScale]).toEqual([3, [0, 1, 3], [0, 125, 225], 100]);
});

test("digits that do not fit are rounded with a warning, and weights upwards", async () => {
  const { weights, warnings } = await load("1 2000\n1 1000.00000001\n");
  expect([weights[1], warnings]).toEqual([1_000_000_001, [expect.stringMatching(/rounded/)]]);
});

test("--pick chooses among a file's instances, and without it the first is named", async () => {
  const file = [7, 8].flatMap((capacity) => pisinger([{ profit: 1, weight: 1 }], capacity)).join("\n");
  expect(await load(file)).toMatchObject({ capacity: 7, warnings: [expect.stringMatching(/2 instances.*--pick/)] });
  expect(await load(file, 2)).toMatchObject({ capacity: 8, warnings: [] });
  await expect(load(file, 3)).rejects.toThrow(/beyond its last instance/);
});

test("a stated optimum counts to its last decimal, and a worse solution is only a warning", async () => {
  const rounded = await load("# optimum: 1.2\n1 5\n1.24 1\n");
  expect(checkStated(rounded, 124).note).toMatch(/confirmed/);
  expect(() => checkStated(rounded, 130)).toThrow(/states an optimum of 1.2, but .* finds 1.3/);
  expect(checkStated(await load("2 5\n3 1\n4 1\n1 0\n"), 7).warning).toMatch(/profit of 3, but the optimum found is 7/);
});

test.each([
  ["3 10\n1 2\n3 4\n5 6\n0 1\n", /a 0 or 1 for each of the 3/],
  ["2 10\n5 2 1\n7 4 1\n", /line 2: expected/],
  ["n 1\nc 9\nz 5\n1,,5,0\n", /line 4: expected/],
  ["2\n0 1 2\n1 3 4\n", /capacity/],
])("%j is refused with its cause", async (contents, message) => {
  await expect(load(contents)).rejects.toThrow(message);
});
