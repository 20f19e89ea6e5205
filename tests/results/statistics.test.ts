import jStat from "jstat";
import seedrandom from "seedrandom";
import { describe, expect, test } from "vitest";
import { independentChange } from "../../src/results/statistics/change.js";
import { distributionOf } from "../../src/results/statistics/distribution.js";
import { summarize } from "../../src/results/statistics/summary.js";
import { Tally } from "../../src/results/statistics/tally.js";

function countsOf(values) {
  const tally = new Tally();
  for (const value of values) tally.record(value);
  return tally.counts;
}

test("the confidence interval is Student's", () => {
  const { mean, median, ci95 } = summarize([1, 2, 3, 4, 10]);
  // The standard error is √2.5, and tables give t = 2.776 for four degrees of freedom.
  expect([mean, median]).toEqual([4, 3]);
  expect(ci95[1] - 4).toBeCloseTo(2.776 * Math.sqrt(2.5), 2);
  expect(4 - ci95[0]).toBeCloseTo(ci95[1] - 4);
});

test("a single sample has no spread", () => {
  expect(summarize([7]).ci95).toEqual([7, 7]);
});

test.each([50854, 123456789])("the mean and maximum of %i are not rounded", (value) => {
  const { mean, max, p50 } = distributionOf([countsOf([value])]);
  expect([mean, max]).toEqual([value, value]);
  expect(p50 / value).toBeCloseTo(1, 3);
});

test("repetitions are pooled", () => {
  const upTo = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);
  const pooled = distributionOf([countsOf(upTo(1, 20)), countsOf(upTo(21, 100))]);
  expect(pooled).toMatchObject({ mean: 50.5, p50: 50, p90: 90, p99: 99, max: 100, samples: [10.5, 60.5] });
  expect(pooled.histogram.slice(14, 16)).toEqual([
    { from: 15, to: 15, count: 1 },
    { from: 16, to: 17, count: 2 },
  ]);
});

test("no values give zeros", () => {
  expect(distributionOf([countsOf([])])).toMatchObject({ mean: 0, p50: 0, max: 0, histogram: [] });
});

describe("the interval for a ratio of means", () => {
  const around = (mean, spread) => [-2, -1, 0, 1, 2].map((step) => mean + step * spread);

  test("ends where the t statistic reaches the table's value", () => {
    // The means' variances are 0.5 and 2. At a ratio of 2 they weigh alike: 8 degrees of freedom, so t is 2.306.
    const { change, interval } = independentChange(around(10, 1), around(20, 2), 0.05);
    const statistics = interval.map((end) => (20 - 10 * (1 + end)) / Math.sqrt(2 + 0.5 * (1 + end) ** 2));
    expect(change).toBe(1);
    expect(statistics).toEqual([expect.closeTo(2.306, 3), expect.closeTo(-2.306, 3)]);
  });

  test.each([0.5, 1, 2])("holds a true ratio of %d in 95 of 100 trials", (ratio) => {
    const random = seedrandom("coverage");
    const draw = (mean) => Array.from({ length: 5 }, () => jStat.normal.inv(random(), mean, 0.1 * mean));
    const intervals = Array.from({ length: 10_000 }, () => independentChange(draw(1), draw(ratio), 0.05).interval);
    const coverage = intervals.filter(([low, high]) => low <= ratio - 1 && ratio - 1 <= high).length / 10_000;
    expect(coverage).toBeGreaterThan(0.945);
    expect(coverage).toBeLessThan(0.965);
  });

  test("has no upper end if the base may be 0, and can still show a rise", () => {
    // Tables give t = 2.776 for four degrees of freedom, and the base's mean is 1 with a standard error of 1.
    expect(independentChange([0, 0, 0, 0, 5], around(100, 0), 0.05).interval).toEqual([
      expect.closeTo(100 / 3.776 - 1, 1),
      Infinity,
    ]);
  });

  test.each([
    [[0, 0, 0], [0, 0, 0], 0, 0],
    [[0, 0, 0], [9, 10, 11], Infinity, Infinity],
    [[0, 0, 0], [0, 0, 3], -1, Infinity],
    [[0, 0, 3], [0, 0, 0], -1, Infinity],
    [[0, 0, 3], [0, 3, 0], -1, Infinity],
    [[9, 10, 11], [0, 0, 0], -1, -1],
  ])("from %j to %j runs from %d to %d", (base, next, low, high) => {
    expect(independentChange(base, next, 0.05).interval).toEqual([low, high]);
  });
});
