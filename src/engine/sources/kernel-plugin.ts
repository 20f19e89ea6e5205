import { buildKernel } from "../plugins/kernel/builds.js";
import { entryOf } from "../plugins/plugin.js";
import type { PluginKind } from "./source.js";

export const KERNEL_PLUGIN: PluginKind = {
  extensions: ["ts"],
  noun: "an AssemblyScript kernel",
  inspect: async (file) => (await buildKernel(file, "timed")).declaration,
  source: (plugin) => ({
    entry: entryOf(plugin.name, plugin),
    plugin,
    async kernel({ build, params }, memory) {
      return { module: (await buildKernel(plugin, build)).module, memory: memory("queue"), params };
    },
  }),
};
