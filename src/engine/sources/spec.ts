// One item of `--queue`: `all`, `klsm`, `multiqueue:c=2:stickiness=8` or `./my-queue.mjs:k=4`.

import { usageError } from "../../base/errors.js";
import { optionName } from "../../base/options.js";
import { parseChoice, parseCount } from "../../base/quantities.js";
import { findQueue } from "../../catalog/lookup.js";
import { QUEUES } from "../../catalog/queues.js";
import type { Parameter, ParameterValue } from "../../catalog/types.js";
import { builtIn } from "./built-in.js";
import { ENGINE } from "./native.js";
import { sourceOf, splitPluginSpec, takesEngine } from "./registry.js";
import type { Source } from "./source.js";
import { VIA_JS } from "./through-js.js";

export interface Spec {
  readonly source: Source;
  readonly own: ReadonlyMap<string, ParameterValue>;

  /** False for a queue that only `all` brought in. */
  readonly named: boolean;
}

/** Those of how the queue is run. They have no default, and appear in `params` only when they are set. */
export function optionalParameters(source: Source): Parameter[] {
  return [VIA_JS, ...(takesEngine(source) ? [ENGINE] : []), ...(source.optional ?? [])];
}

export function parseParameter(text: string, what: string, parameter: Parameter): ParameterValue {
  if (parameter.type === "flag") return parseChoice(text, what, ["true", "false"]) === "true";
  if (parameter.type === "choice") return parseChoice(text, what, parameter.choices);
  return parseCount(text, what, parameter.min, parameter.max);
}

/** A plug-in must have been loaded. */
export function parseSpec(text: string): Spec[] {
  const file = splitPluginSpec(text);
  if (file) return [withSettings(text, sourceOf({ queue: text, plugin: file.path, params: {} }), file.settings)];
  const [name = "", ...settings] = text.split(":");
  if (name === "all") {
    if (settings.length > 0) throw usageError(`--queue ${text}: give parameters for "all" as options, such as --k 4`);
    return QUEUES.map((entry) => ({ source: builtIn(entry), own: new Map(), named: false }));
  }
  if (/^\d+$/.test(name)) {
    throw usageError(`--queue: "${name}" is not a queue. For several values of a parameter use its option: --k 4,16`);
  }
  return [withSettings(text, builtIn(findQueue(name)), settings)];
}

function withSettings(text: string, source: Source, settings: readonly string[]): Spec {
  const { entry } = source;
  const own = new Map<string, ParameterValue>();
  for (const setting of settings) {
    const [key = "", given, ...extra] = setting.split("=");
    const parameter = [...entry.parameters, ...optionalParameters(source)].find(
      ({ name }) => key === name || key === optionName(name),
    );
    if (!parameter && !(source.takesAnyParameter && /^[a-z][\w-]*$/i.test(key))) {
      const known = entry.parameters.map(({ name }) => optionName(name)).join(", ") || "none";
      throw usageError(`--queue ${text}: ${entry.name} has no parameter "${key}". Its parameters: ${known}.`);
    }
    const name = parameter?.name ?? key.replace(/-([a-z])/g, (_, letter: string) => letter.toUpperCase());
    const value = given ?? (!parameter || parameter.type === "flag" ? "true" : undefined);
    if (value === undefined || extra.length > 0) throw usageError(`--queue ${text}: write ${key}=VALUE`);
    if (own.has(name)) throw usageError(`--queue ${text}: ${key} is set twice`);
    own.set(name, parameter ? parseParameter(value, `${key} in --queue ${text}`, parameter) : undeclaredValue(value));
  }
  return { source, own, named: true };
}

/** A plug-in that declares no parameters gets each setting as what it looks like. */
function undeclaredValue(text: string): ParameterValue {
  if (text === "true" || text === "false") return text === "true";
  return text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
}
