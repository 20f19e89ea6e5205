import { findQueue } from "../../catalog/lookup.js";
import type { QueueEntry } from "../../catalog/types.js";
import type { Declaration } from "./declaration.js";
import { evaluate } from "./formula.js";

/** A plug-in that has been loaded. It survives postMessage. */
export interface Plugin {
  /** As results and messages show it: absolute, or relative to the working directory. */
  readonly path: string;
  readonly file: string;

  /** What results call it: the declared name or, if another queue has that, the path. */
  readonly name: string;
  readonly declaration: Declaration;
}

export type PluginFile = Pick<Plugin, "path" | "file">;

/** The catalog entry of a built-in queue, or the one that a plug-in's declaration amounts to. */
export function entryOf(queue: string, plugin: Plugin | undefined): QueueEntry {
  if (!plugin) return findQueue(queue);
  const { summary, parameters = [], guarantees, rankErrorBound: formula } = plugin.declaration;
  return {
    name: plugin.name,
    summary,
    source: plugin.path,
    kernel: plugin.file,
    parameters,
    guarantees: {
      ...guarantees,
      ...(formula && { rankErrorBound: { formula, of: (params, threads) => evaluate(formula, params, threads) } }),
    },
  };
}
