// A log of 10^7 deletes, turned into a row for each, beside the MultiQueue authors' analyzer.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { once } from "./case.js";
import { pqbench, run } from "./process.js";

/**
 * @param {import("./case.js").Settings} settings
 * @returns {import("./case.js").Case[]}
 */
export function replayCases({ folder, analyzer }) {
  const ourRows = join(folder, "ours.csv");
  const theirRows = join(folder, "theirs.csv");
  const log = once(async () => {
    const path = join(folder, "run.log");
    const queue = "multiqueue:c=8:stickiness=8:stick=collapse";
    await pqbench(["quality", "--simulate", "--threads", 64, "--queue", queue, "--deletes", 1e7, "--log", path]);
    return path;
  });
  return /** @type {const} */ ([
    ["time", "s", "seconds"],
    ["memory", "MB", "megabytes"],
  ]).map(([what, unit, figure]) => {
    const watchesMemory = what === "memory";
    const ours = async () =>
      (await pqbench(["replay", await log(), "--per-delete", ourRows], { watchesMemory }))[figure];
    const name = `replay of 1e7 deletes, ${what}`;
    if (!analyzer) return { name, unit, ours };
    const theirs = async () => {
      const result = await run(analyzer, [], { stdin: await log(), stdout: theirRows, watchesMemory });
      if (!readFileSync(theirRows).equals(readFileSync(ourRows)))
        throw new Error("the analyzer's rows differ from ours");
      return result[figure];
    };
    return { name, unit, peer: "analyze_quality", ours, theirs };
  });
}
