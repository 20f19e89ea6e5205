import { amount, fieldsIn, type InstanceFile, type InstanceFormat } from "./listing.js";

const LABELLED = /^\W*(?:the )?([a-z][a-z _]{0,30}?)[\s:=,;"]+(\d+(?:\.\d+)?)[\s,;"]*$/i;
const COUNT = /^(n|items|(number of|num|nb)[ _]items)$/i;
const CAPACITY = /^(c|(knapsack[ _])?capacity|max(imum)?[ _]?weight)$/i;
const OPTIMUM = /^(z|opt|optimum|optimal([ _](value|profit|solution([ _]value)?))?)$/i;

interface Order {
  readonly profit: number;
  readonly weight: number;
  readonly width: number;
}

function orderIn(line: string): Order | undefined {
  const text = line
    .slice(0, 500)
    .replace(/[\s,;]+$/, "")
    .trim();
  const names = text.split(/[,;\t]/.test(text) ? /[,;]|\t+/ : /\s+/);
  const [profit = -1, weight = -1] = [/^\W*(profits?|values?|price|p|v)(\b|_)/i, /^\W*(weights?|size|w)(\b|_)/i].map(
    (pattern) => names.findIndex((name) => pattern.test(name)),
  );
  return profit < 0 || weight < 0 ? undefined : { profit, weight, width: names.length };
}

/** What follows the items: the capacity if it is still missing, and then an optimum, a solution, or both. */
function takeTrailer({ scanner, listing }: InstanceFile, trailer: string[]): void {
  if (listing.capacity === undefined && trailer.length > 0) listing.capacity = amount(trailer.shift());
  const { length } = listing.items;
  const isSolution = (values: string[]): boolean =>
    values.length === length && values.every((value) => amount(value) <= 1);
  if (!isSolution(trailer) && (trailer.length === 1 || isSolution(trailer.slice(1)))) listing.optimum = trailer.shift();
  if (trailer.length > 0 && !isSolution(trailer))
    throw scanner.error(`expected a solution after the items, with a 0 or 1 for each of the ${length}`);
  for (const value of trailer) listing.solution.push(Number(value));
}

/** kplib and its relatives: the count, the capacity here or last, and `[ID] PROFIT WEIGHT` for each item. */
export const itemList: InstanceFormat = {
  recognizes: () => true,

  open(file) {
    const { sample, scanner, listing, pick = 1 } = file;
    if (pick > 1) throw scanner.fileError(`--pick ${pick} is beyond its only instance`);
    const trailer: string[] = [];
    let titles = 0;
    let order = sample.comments.map(({ text }) => orderIn(text)).find((found) => found?.width === 2);
    let isHeaded = false;

    const takeLabelled = (text: string, isComment: boolean): boolean => {
      const [, label = "", value] = LABELLED.exec(text.slice(0, 200)) ?? [];
      if (OPTIMUM.test(label)) listing.optimum = value;
      else if (isComment) return false;
      else if (CAPACITY.test(label)) listing.capacity = Number(value);
      else if (COUNT.test(label) && listing.items.length === 0) listing.declare(Number(value));
      else return false;
      return true;
    };
    for (const { text } of sample.comments) takeLabelled(text, true);

    const takeText = (text: string): boolean => {
      if (takeLabelled(text, false)) return true;
      if (isHeaded || listing.items.length > 0) return false;
      const named = orderIn(text);
      order = named ?? order;
      isHeaded = named !== undefined;
      return named !== undefined || (listing.count === undefined && ++titles <= 3);
    };

    const followsItems = (values: number[]): boolean =>
      values.length === 1
        ? listing.isFull || listing.count === undefined
        : listing.isFull && values.every((value) => value === 0 || value === 1);

    const takeItem = (values: number[]): void => {
      if (listing.items.length === 0 && !isHeaded && values.length === 3)
        order = { profit: (order?.profit ?? 0) + 1, weight: (order?.weight ?? 1) + 1, width: 3 };
      order ??= { profit: 0, weight: 1, width: 2 };
      const [profit = NaN, weight = NaN] = [values[order.profit], values[order.weight]];
      // Only counting up shows that a nameless first column has ids.
      const id = (values[0] as number) - listing.items.length;
      const isOutOfStep = !isHeaded && order.width === 3 && id !== 0 && id !== 1;
      if (
        Number.isNaN(profit + weight) ||
        (isHeaded ? values.length > order.width : values.length !== order.width) ||
        isOutOfStep
      )
        throw scanner.unexpected('"<profit> <weight>" in numbers from 0 up, perhaps after an id that counts the items');
      listing.add(profit, weight);
    };

    return {
      readLine(text) {
        const fields = fieldsIn(text);
        const values = fields.map(amount);
        const isNumbers = !values.some(Number.isNaN);
        const [first = NaN, second] = values;
        if (fields.length === 0 || (Number.isNaN(first) && /^\W*\p{L}/u.test(text) && takeText(text))) return;
        if (listing.count === undefined && !(isHeaded && (values.length > 1 || listing.items.length > 0))) {
          if (!isNumbers || values.length > 2)
            throw scanner.unexpected("the number of items, and perhaps the capacity");
          listing.declare(first);
          listing.capacity = second ?? listing.capacity;
        } else if (listing.capacity === undefined && listing.items.length === 0 && isNumbers && values.length === 1) {
          listing.capacity = first;
        } else if (isNumbers && followsItems(values)) {
          for (const field of fields) trailer.push(field);
          if (trailer.length > listing.items.length + 2)
            throw scanner.unexpected("nothing after the items and a solution");
        } else takeItem(values);
      },
      finish() {
        const isCapacityLast = listing.capacity === undefined;
        takeTrailer(file, trailer);
        const { profit = 0, weight = 1 } = order ?? {};
        return `a list of items; profit in column ${profit + 1}, weight in column ${weight + 1}${isCapacityLast ? ", capacity last" : ""}`;
      },
    };
  },
};
