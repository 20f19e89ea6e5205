// The plug-ins that this process has loaded. Planners are synchronous, so they look them up here.

import { resolve } from "node:path";
import { QUEUES } from "../catalog/queues.js";
import type { QueueEntry } from "../catalog/types.js";
import { entryOf, type Plugin } from "./plugin.js";

/** How a point or a result names its queue. */
export interface QueueReference {
  readonly queue: string;

  /** A plug-in's path. */
  readonly plugin?: string;
}

const byFile = new Map<string, Plugin>();

/** Names are unique in the process and never change, so all that tells results apart by name goes on working. */
export function register(found: readonly Omit<Plugin, "name">[]): void {
  const added = found.filter(
    ({ file }, index) => !byFile.has(file) && found.findIndex((other) => other.file === file) === index,
  );
  const names = [...QUEUES, ...byFile.values(), ...added.map(({ declaration }) => declaration)].map(({ name }) => name);
  for (const plugin of added) {
    const { name } = plugin.declaration;
    const isShared = names.indexOf(name) !== names.lastIndexOf(name);
    byFile.set(plugin.file, { ...plugin, name: isShared ? plugin.path : name });
  }
}

export function pluginAt(path: string): Plugin {
  const plugin = byFile.get(resolve(path));
  if (!plugin) throw new Error(`${path} has not been loaded`);
  return plugin;
}

export function pluginOf({ plugin }: QueueReference): Plugin | undefined {
  return plugin === undefined ? undefined : pluginAt(plugin);
}

export function entryFor(reference: QueueReference): QueueEntry {
  return entryOf(reference.queue, pluginOf(reference));
}
