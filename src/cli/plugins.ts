import { type OutputFile, requireDistinct } from "../output/output-file.js";
import { listOption, type Options } from "../plan/options.js";
import { loadPlugins } from "../plugin/load.js";
import { splitPluginSpec } from "../plugin/spec.js";

/** Loads the plug-ins in `--queue`, having made sure that no output would overwrite one, or another output. */
export async function admitPlugins(options: Options, outputs: readonly (OutputFile | undefined)[]): Promise<void> {
  const paths = listOption(options, "queue", (item) => splitPluginSpec(item)?.path ?? []) ?? [];
  requireDistinct(outputs, paths.flat());
  await loadPlugins(options);
}
