// The project's own benchmarks: npm run bench -- --help. docs/performance.md has the method and the figures.

import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Command, InvalidArgumentError } from "commander";
import jStat from "jstat";
import { cases as libraryCases } from "./bench/library.js";
import { overheadCases } from "./bench/overhead.js";
import { requireProgram } from "./bench/process.js";
import { queueCases } from "./bench/queues.js";
import { replayCases } from "./bench/replay.js";
import { ssspCases } from "./bench/sssp.js";

/**
 * @typedef {import("./bench/case.js").Case} Case
 * @typedef {import("./bench/case.js").Settings} Settings
 */

/** @param {string} text */
function positive(text) {
  if (!(Number(text) > 0)) throw new InvalidArgumentError("It takes a number above 0.");
  return Number(text);
}

/** @param {string} text */
function pattern(text) {
  try {
    return new RegExp(text);
  } catch {
    throw new InvalidArgumentError("It takes a regular expression.");
  }
}

const options = new Command("npm run bench --")
  .description("Measures pqbench, in interleaved pairs with the peers that are given or installed.")
  .option(
    "--multiqueue <path>",
    "a driver of marvinwilliams/multiqueue, as docs/performance.md describes it",
    requireProgram,
  )
  .option(
    "--multiqueue-plugin <path>",
    "a native plug-in of the same queue, with the parameters c and stickiness",
    (path) => resolve(process.env.INIT_CWD ?? ".", path),
  )
  .option("--klsm <path>", "random of klsmpq/klsm, set to run for --seconds", requireProgram)
  .option("--analyzer <path>", "analyze_quality of marvinwilliams/multiqueue_experiments", requireProgram)
  .option("--dijkstra <path>", "dijkstra of the same, on its StickRandom MultiQueue", requireProgram)
  .option("--only <pattern>", "the cases whose names match", pattern, /./)
  .option("--pairs <n>", "runs of each side", positive, 7)
  .option("--seconds <n>", "the window of a throughput run", positive, 1)
  .option("--list", "show the cases, and stop")
  .parse()
  .opts();

/** @param {number} value */
function figure(value) {
  return String(Number(value.toPrecision(3)));
}

/** @param {number[]} values */
function spread(values) {
  return `${figure(jStat.median(values))} (${figure(Math.min(...values))}–${figure(Math.max(...values))})`;
}

/** @type {number[]} */
const medianRatios = [];

/**
 * A row of the table. The sides go first in turn. A ratio above 1 is in our favour.
 *
 * @param {Case} each
 */
async function measure({ name, unit, peer = "", ours, theirs }) {
  /** @type {[number[], number[]]} */
  const [a, b] = [[], []];
  for (let pair = 0; pair < options.pairs; pair++) {
    if (theirs && pair % 2 === 1) b.push(await theirs());
    a.push(await ours());
    if (theirs && pair % 2 === 0) b.push(await theirs());
  }
  if (!theirs) return [name, unit, spread(a), "", "", ""];
  const ratios = a.map((value, pair) => (value / Number(b[pair])) ** (unit === "Mops/s" ? 1 : -1));
  medianRatios.push(jStat.median(ratios));
  return [name, unit, figure(jStat.median(a)), peer, figure(jStat.median(b)), spread(ratios)];
}

const folder = mkdtempSync(join(tmpdir(), "pqbench-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
process.on("SIGINT", () => process.exit(130));

try {
  const settings = /** @type {Settings} */ ({ ...options, folder });
  const others = [replayCases, ssspCases, overheadCases].flatMap((cases) => cases(settings));
  const chosen = [...(await queueCases(settings)), ...others, ...libraryCases].filter(({ name }) =>
    options.only.test(name),
  );
  if (chosen.length === 0) throw new Error("no case matches --only. --list shows them all.");
  if (options.list) {
    console.log(chosen.map(({ name }) => name).join("\n"));
  } else {
    console.log(
      `${cpus()[0]?.model}, ${cpus().length} cores, Node ${process.versions.node}; medians of ${options.pairs}, with the range\n`,
    );
    console.log("| Case | Unit | Ours | Peer | Theirs | Ratio |\n|---|---|---|---|---|---|");
    for (const each of chosen) console.log(`| ${(await measure(each)).join(" | ")} |`);
    if (medianRatios.length > 1) console.log(`\nGeometric mean of the ratios: ${figure(jStat.geomean(medianRatios))}`);
  }
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : error}`);
  process.exit(1);
}
