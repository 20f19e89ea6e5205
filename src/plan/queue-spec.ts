// One item of `--queue`: `all`, `klsm`, `multiqueue:c=2:stickiness=8` or `./my-queue.mjs:k=4`.

import { findQueue, optionName } from "../catalog/lookup.js";
import { flag, integer } from "../catalog/parameters.js";
import { QUEUES } from "../catalog/queues.js";
import type { Parameter, ParameterValue, QueueEntry } from "../catalog/types.js";
import { usageError } from "../errors.js";
import { entryOf, type Plugin } from "../plugin/plugin.js";
import { pluginAt } from "../plugin/registry.js";
import { splitPluginSpec } from "../plugin/spec.js";
import { parseParameter } from "./values.js";

export const VIA_JS = flag("viaJs", "call the queue through JavaScript");
const CAPACITY = integer("capacity", "the most elements that it has to hold", 0, 1, 2 ** 30);

export interface Spec {
  readonly entry: QueueEntry;
  readonly plugin?: Plugin;

  /** Parameters of how the queue is run. They have no default, and appear in `params` only when they are set. */
  readonly optional: readonly Parameter[];
  readonly own: ReadonlyMap<string, ParameterValue>;
  readonly named: boolean;
}

export function parseSpec(text: string): Spec[] {
  const file = splitPluginSpec(text);
  if (file) {
    const plugin = pluginAt(file.path);
    return [withSettings(text, entryOf(plugin.name, plugin), file.settings, plugin)];
  }
  const [name = "", ...settings] = text.split(":");
  if (name === "all") {
    if (settings.length > 0) throw usageError(`--queue ${text}: give parameters for "all" as options, such as --k 4`);
    return QUEUES.map((entry) => ({ entry, optional: [VIA_JS], own: new Map(), named: false }));
  }
  if (/^\d+$/.test(name)) {
    throw usageError(`--queue: "${name}" is not a queue. For several values of a parameter use its option: --k 4,16`);
  }
  return [withSettings(text, findQueue(name), settings)];
}

function withSettings(text: string, entry: QueueEntry, settings: readonly string[], plugin?: Plugin): Spec {
  const isScript = plugin?.kind === "script";
  const optional = [VIA_JS, ...(isScript ? [CAPACITY] : [])];
  const takesAny = isScript && plugin.declaration.parameters === undefined;
  const own = new Map<string, ParameterValue>();
  for (const setting of settings) {
    const [key = "", given, ...extra] = setting.split("=");
    const parameter = [...entry.parameters, ...optional].find(({ name }) => key === name || key === optionName(name));
    if (!parameter && !(takesAny && /^[a-z][\w-]*$/i.test(key))) {
      const known = entry.parameters.map(({ name }) => optionName(name)).join(", ") || "none";
      throw usageError(`--queue ${text}: ${entry.name} has no parameter "${key}". Its parameters: ${known}.`);
    }
    const name = parameter?.name ?? key.replace(/-([a-z])/g, (_, letter: string) => letter.toUpperCase());
    const value = given ?? (!parameter || parameter.type === "flag" ? "true" : undefined);
    if (value === undefined || extra.length > 0) throw usageError(`--queue ${text}: write ${key}=VALUE`);
    if (own.has(name)) throw usageError(`--queue ${text}: ${key} is set twice`);
    own.set(name, parameter ? parseParameter(value, `${key} in --queue ${text}`, parameter) : undeclaredValue(value));
  }
  return { entry, plugin, optional, own, named: true };
}

/** A plug-in that declares no parameters gets each setting as what it looks like. */
function undeclaredValue(text: string): ParameterValue {
  if (text === "true" || text === "false") return text === "true";
  return text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
}
