import { usageError } from "./errors.js";
import { LIMITS } from "./limits.js";

/** Every way to pick one value for each key. The last key varies fastest. An undefined value leaves its key out. */
export function crossProduct<Row extends object>(axes: { [Key in keyof Row]: readonly Row[Key][] }): Row[] {
  const entries = Object.entries<readonly unknown[]>(axes);
  requireFewPoints(entries.reduce((count, [, values]) => count * values.length, 1));
  return entries.reduce<object[]>(
    (rows, [key, values]) =>
      rows.flatMap((row) => values.map((value) => (value === undefined ? row : { ...row, [key]: value }))),
    [{}],
  ) as Row[];
}

export function requireFewPoints(count: number): void {
  if (count > LIMITS.points) {
    throw usageError(`these lists make more than ${LIMITS.points} points. Shorten them, or split the run.`);
  }
}
