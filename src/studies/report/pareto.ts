/**
 * The items that no other dominates, by rising cost. One dominates another if it costs no more, gains no less and
 * differs in one of the two, so exact ties stay.
 */
export function paretoFront<T>(items: readonly T[], cost: (t: T) => number, gain: (t: T) => number): T[] {
  const front: T[] = [];
  for (const item of items.toSorted((a, b) => cost(a) - cost(b) || gain(b) - gain(a))) {
    const best = front.at(-1);
    if (best === undefined || gain(item) > gain(best) || (gain(item) === gain(best) && cost(item) === cost(best))) {
      front.push(item);
    }
  }
  return front;
}
