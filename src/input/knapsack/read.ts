import { usageError } from "../../base/errors.js";
import { DecimalScale, isWhole } from "../decimals.js";
import { sampleOf } from "../sample.js";
import { scanLines, withText } from "../text.js";
import { instanceOf, LARGEST_SUM, type LoadedInstance } from "./instance.js";
import { itemList } from "./item-list.js";
import { type InstanceFormat, Listing } from "./listing.js";
import { pisinger } from "./pisinger.js";

/** The first that recognizes a file reads it. */
const FORMATS: readonly InstanceFormat[] = [pisinger, itemList];

export function readInstance(path: string, pick?: number): Promise<LoadedInstance> {
  return withText(path, async (text) => {
    const { scanner } = text;
    const sample = await sampleOf(text);
    const listing = new Listing(scanner);
    const format = FORMATS.find((each) => each.recognizes(sample)) as InstanceFormat;
    const reader = format.open({ sample, scanner, listing, pick });
    await scanLines(text, () => {
      while (scanner.nextLine()) if (!scanner.skipComment()) reader.readLine(scanner.rest());
    });
    const reading = reader.finish();
    const { items, count = items.length, capacity } = listing;
    if (items.length < count)
      throw scanner.error(`the file ends after ${items.length} items, but declares ${count}. Is it truncated?`);
    if (capacity === undefined)
      throw scanner.fileError(
        'the file should start with the number of items and the capacity, or have a line such as "capacity: 100"',
      );
    return inWholeNumbers(listing, capacity, reading, scanner.name);
  });
}

/** Rounding each value up must still leave the sum within the limit. */
function scaleFor(values: readonly number[], sum: number): { scale: number; isExact: boolean } {
  const decimals = new DecimalScale();
  for (const value of values) decimals.include(value);
  const scale = decimals.fitting(sum, LARGEST_SUM - values.length);
  return { scale, isExact: scale === decimals.exact };
}

/** Weights that must be rounded go up and the capacity down, so that whatever fits then also fits the file's. */
function inWholeNumbers(listing: Listing, capacity: number, reading: string, name: string): LoadedInstance {
  const { items, solution, warnings } = listing;
  const profits = scaleFor(
    items.map(({ profit }) => profit),
    listing.profits,
  );
  const weights = scaleFor(
    items.map(({ weight }) => weight),
    listing.weights,
  );
  const scaled = (value: number, round: (value: number) => number): number =>
    (isWhole(value * weights.scale) ? Math.round : round)(value * weights.scale);
  const whole = items.map(({ profit, weight }) => ({
    profit: Math.round(profit * profits.scale),
    weight: scaled(weight, Math.ceil),
  }));
  const taken = whole.filter((_, at) => solution[at] === 1);
  const total = (key: "profit" | "weight", of: typeof whole): number => of.reduce((sum, item) => sum + item[key], 0);
  if (Math.max(total("profit", whole), total("weight", whole)) > LARGEST_SUM)
    throw usageError(`${name}: once rounded, the items add up to more than 2^32 − 1. Write them in a larger unit.`);
  const room = scaled(capacity, Math.floor);
  const isExact = profits.isExact && weights.isExact;
  if (!isExact)
    warnings.push(
      `${name} has more digits than 32-bit sums hold. They were rounded, so the optimum may be off slightly.`,
    );
  const fits = total("weight", taken) <= room;
  if (!fits && isExact) warnings.push(`${name}: its solution does not fit in the knapsack, and was ignored`);
  const scales =
    profits.scale * weights.scale > 1
      ? `; profits × ${profits.scale} and weights × ${weights.scale} in the search`
      : "";
  return {
    ...instanceOf(whole, room),
    profitScale: profits.scale,
    warnings,
    readAs: reading + scales,
    stated: {
      optimum: listing.optimum,
      solution: solution.length > 0 && fits ? total("profit", taken) : undefined,
      isExact,
    },
  };
}
