import type { QueueEntry } from "../../catalog/types.js";
import { loadModule } from "../wasm/modules.js";
import type { Source } from "./source.js";

export function builtIn(entry: QueueEntry): Source {
  return {
    entry,
    kernel: async ({ build, params }, memory) => ({
      module: loadModule(entry.name, build),
      memory: memory("queue"),
      params,
    }),
  };
}
