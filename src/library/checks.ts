import { inspect } from "node:util";

/** A value as an error message quotes it. */
export function shown(value: unknown): string {
  return inspect(value, { depth: 0, maxArrayLength: 4, maxStringLength: 40, breakLength: Infinity });
}

export function notAnInteger(what: string, value: unknown, min: number, max: number): Error {
  const message = `${what} must be an integer from ${min} to ${max}, not ${shown(value)}`;
  return typeof value === "number" ? new RangeError(message) : new TypeError(message);
}

export function checkedInteger(what: string, value: unknown, min: number, max: number): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= min && value <= max) return value;
  throw notAnInteger(what, value, min, max);
}

/** An object with no properties but the `known` ones. */
export function checkedRecord(what: string, value: unknown, known: readonly string[]): Record<string, unknown> {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new TypeError(`${what} must be an object, not ${shown(value)}`);
  }
  const stray = Object.keys(value).find((key) => !known.includes(key));
  if (stray === undefined) return value as Record<string, unknown>;
  throw new TypeError(`${what} cannot have ${shown(stray)}. Allowed: ${known.join(", ") || "nothing"}.`);
}
