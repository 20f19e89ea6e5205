/** A single Map holds no more. */
export const MOST_NAMES = 2 ** 24;

/** Numbers named nodes from 0, in the order in which they first appear. */
export class NodeNames {
  /** What they take, roughly. */
  bytes = 0;
  readonly numbers = new Map<string, number>();

  /** −1 if there are too many. */
  numberOf(name: string): number {
    const { numbers } = this;
    const known = numbers.get(name);
    if (known !== undefined) return known;
    if (numbers.size === MOST_NAMES) return -1;
    this.bytes += 80 + 2 * name.length;
    // A slice of a line would keep the whole line alive.
    return numbers.set(Buffer.from(name).toString(), numbers.size).size - 1;
  }
}
