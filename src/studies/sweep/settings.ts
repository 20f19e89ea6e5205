// One setting of a sweep file, as the values that the command line would have been given.

import { closest } from "fastest-levenshtein";
import { usageError } from "../../base/errors.js";
import { type Option, optionName } from "../../base/options.js";
import { POINT_BENCHMARKS } from "../../benchmarks/list.js";

export interface Setting {
  readonly name: string;

  /** One for each run that it leads to. None, if it is null and so takes back a shared setting. */
  readonly values: readonly (string | boolean)[];
}

/** Those of the commands' options that say what to measure, and two of a sweep's own. */
const SETTINGS = new Map<string, Pick<Option, "kind" | "paths">>([
  ["benchmark", { kind: "single" }],
  ["tag", { kind: "single" }],
  ...POINT_BENCHMARKS.flatMap(({ options }) => Object.entries(options)).filter(([, { isOutput }]) => !isOutput),
]);

/** These keep their spelling. In the others 1e3 and 1000 are one value, and so give a sweep the same id. */
export const TEXT_KEYS: ReadonlySet<string> = new Set([
  "name",
  "description",
  "tag",
  ...[...SETTINGS].flatMap(([name, { paths }]) => (paths ? name : [])),
]);

export function parseSetting(key: string, value: unknown, where: string): Setting {
  const name = [...SETTINGS.keys()].find((name) => key === name || key === optionName(name));
  if (name === undefined) {
    const nearest = key === "label" ? "tag" : closest(key.slice(0, 100), [...SETTINGS.keys(), "runs"].map(optionName));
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
  const kind = SETTINGS.get(name)?.kind;
  if (kind !== "switch")
    return { name, values: kind === "list" ? [items.join(",")] : items.map((item) => String(item).trim()) };
  const wrong = items.find((item) => typeof item !== "boolean");
  if (wrong !== undefined) throw usageError(`${where}: ${key} is true or false, not ${JSON.stringify(wrong)}`);
  return { name, values: items as boolean[] };
}
