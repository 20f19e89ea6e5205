// The files that a run names. They are looked for before anything runs, since a sweep may take days to reach them.

import { accessSync, constants } from "node:fs";
import { isAbsolute, join } from "node:path";
import { systemReason, usageError } from "../errors.js";
import { GRAPH_GENERATORS } from "../graph/generators.js";
import { INSTANCE_GENERATORS } from "../knapsack/load.js";
import { textOption } from "../plan/options.js";
import { isPluginPath } from "../plugin/spec.js";
import type { Run } from "./plan.js";

const GENERATORS = { graph: GRAPH_GENERATORS, instance: INSTANCE_GENERATORS };

function locate(path: string, folder: string): string {
  return isAbsolute(path) || folder === "." ? path : join(folder, path);
}

/** Takes the run's relative paths to start at `folder`. */
export function locateInputs(run: Run, folder: string): Run {
  const options = { ...run.options };
  const queues = textOption(options, "queue")?.split(",");
  options.queue = queues?.map((spec) => (isPluginPath(spec.trim()) ? locate(spec.trim(), folder) : spec)).join(",");
  for (const [name, generators] of Object.entries(GENERATORS)) {
    const source = textOption(options, name);
    // The planner has a hint for a misspelt generator.
    if (!source || Object.hasOwn(generators, source) || /^[\w-]+:[\w-]+=/.test(source)) continue;
    options[name] = locate(source, folder);
    try {
      accessSync(options[name], constants.R_OK);
    } catch (error) {
      throw usageError(`${run.origin}: cannot read the ${name} ${options[name]}: ${systemReason(error)}`);
    }
  }
  return { ...run, options };
}
