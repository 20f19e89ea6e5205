// One setting of a sweep file, as the values that the command line would have been given.

import { closest } from "fastest-levenshtein";
import { optionName } from "../catalog/lookup.js";
import { usageError } from "../errors.js";
import type { BenchmarkName } from "./benchmarks.js";

/** A `list` takes commas on the command line, a `single` one value, and a `switch` none. */
export type OptionKind = "list" | "single" | "switch";

/** Each benchmark's options, by their camel-case names. */
export type OptionKinds = Readonly<Record<BenchmarkName, ReadonlyMap<string, OptionKind>>>;

export interface Setting {
  readonly name: string;

  /** One for each run that it leads to. None, if it is null and so takes back a shared setting. */
  readonly values: readonly (string | boolean)[];
}

/** These keep their spelling. In the others 1e3 and 1000 are one value, and so give a sweep the same id. */
export const TEXT_KEYS: ReadonlySet<string> = new Set(["name", "description", "tag", "queue", "graph", "instance"]);

const OWN: readonly [string, OptionKind][] = [
  ["benchmark", "single"],
  ["tag", "single"],
];

export function parseSetting(key: string, value: unknown, kinds: OptionKinds, where: string): Setting {
  const known = new Map([...OWN, ...Object.values(kinds).flatMap((options) => [...options])]);
  const name = [...known.keys()].find((name) => key === name || key === optionName(name));
  if (name === undefined) {
    const nearest = key === "label" ? "tag" : closest(key.slice(0, 100), [...known.keys(), "runs"].map(optionName));
    const hint = nearest === key ? "It belongs at the top of the file." : `Did you mean "${nearest}"?`;
    throw usageError(`${where}: unknown setting "${key}". ${hint}`);
  }
  if (value === null) return { name, values: [] };
  const items: unknown[] = Array.isArray(value) ? value : [value];
  if (items.length === 0) throw usageError(`${where}: ${key} is an empty list`);
  if (items.some((item) => typeof item === "object")) {
    const hint = name === "queue" ? ' Write a queue with parameters as "klsm:k=4", without blanks.' : "";
    throw usageError(`${where}: ${key} takes a value or a list of values.${hint}`);
  }
  const kind = known.get(name);
  if (kind !== "switch")
    return { name, values: kind === "list" ? [items.join(",")] : items.map((item) => String(item).trim()) };
  const wrong = items.find((item) => typeof item !== "boolean");
  if (wrong !== undefined) throw usageError(`${where}: ${key} is true or false, not ${JSON.stringify(wrong)}`);
  return { name, values: items as boolean[] };
}
