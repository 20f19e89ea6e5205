import { LIMITS } from "../../base/limits.js";
import type { Scanner } from "../scanner.js";
import { scanText } from "../text.js";
import { type Instance, type Item, instanceOf, LARGEST_SUM } from "./instance.js";

/** Reads kplib's format: the item count, the capacity, and then a line "profit weight" per item. */
export async function readInstance(path: string): Promise<Instance> {
  const header: number[] = [];
  const items: Item[] = [];
  let profits = 0;
  let weights = 0;

  const readHeader = (scanner: Scanner): void => {
    // Some collections put both numbers on one line.
    do header.push(wholeNumber(scanner, header.length === 0 ? "the number of items" : "the capacity"));
    while (header.length < 2 && !scanner.skipComment());
    if (!scanner.skipComment()) throw scanner.unexpected("the capacity alone");
    if ((header[0] as number) > LIMITS.items)
      throw scanner.error(`the file declares more items than the limit of ${LIMITS.items}`);
  };

  const readItem = (scanner: Scanner): void => {
    const expected = '"<profit> <weight>", in whole numbers from 0 up';
    const item = { profit: wholeNumber(scanner, expected), weight: wholeNumber(scanner, expected) };
    if (!scanner.skipComment()) throw scanner.unexpected(expected);
    if (items.push(item) > (header[0] as number))
      throw scanner.error(`one item more than the ${header[0]} that the file declares`);
    profits += item.profit;
    weights += item.weight;
    if (Math.max(profits, weights) > LARGEST_SUM) {
      throw scanner.error(
        `the ${profits > LARGEST_SUM ? "profits" : "weights"} so far add up to more than the limit of 2^32 − 1`,
      );
    }
  };

  const scanner = await scanText(path, (lines) => {
    while (lines.nextLine()) if (!lines.skipComment()) (header.length < 2 ? readHeader : readItem)(lines);
  });
  const [count, capacity] = header;
  if (count === undefined || capacity === undefined)
    throw scanner.fileError("the file should start with the number of items and the capacity");
  if (items.length < count)
    throw scanner.error(`the file ends after ${items.length} items, but declares ${count}. Is it truncated?`);
  return instanceOf(items, capacity);
}

function wholeNumber(scanner: Scanner, expected: string): number {
  const value = scanner.number();
  if (!Number.isInteger(value) || value < 0) throw scanner.unexpected(expected);
  return value;
}
