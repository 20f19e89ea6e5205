import { compare } from "../compare/compare.js";
import type { Candidate } from "../compare/entries.js";
import { PairedRuns } from "../compare/paired.js";
import { parseThresholds } from "../compare/thresholds.js";
import { EXIT, usageError } from "../errors.js";
import { benchmarkActionJson } from "../output/benchmark-action.js";
import { comparisonMarkdown, renderComparison } from "../output/comparison-report.js";
import { requireDistinct } from "../output/output-file.js";
import { LIMITS } from "../plan/limits.js";
import { type Options, textOption } from "../plan/options.js";
import { parseCount } from "../plan/values.js";
import { readDocument } from "../result/read.js";
import { Session } from "./session.js";

const DEFAULT_PAIRS = "12";

/** With fewer, even pairs that all agree are not significant. */
const FEWEST_PAIRS = 6;

async function readCandidate(name: string): Promise<Candidate> {
  return { name, documents: [await readDocument(name)] };
}

export async function runCompare(
  base: string,
  next: string,
  args: string[],
  thresholds: readonly string[],
  options: Options,
): Promise<number> {
  const session = new Session(options);
  const markdown = session.output("markdown");
  const benchmarkJson = session.output("benchmarkJson");
  requireDistinct([session.out, markdown, benchmarkJson], [base, next]);
  const limits = parseThresholds(thresholds);
  const pairs = parseCount(textOption(options, "pairs") ?? DEFAULT_PAIRS, "--pairs", FEWEST_PAIRS, LIMITS.reps);
  const stray = [base, next].find((side) => /^-./.test(side));
  if (stray)
    throw usageError(`unknown option '${stray}'. With --paired, the benchmark's options follow the two sides.`);
  if (!options.paired && (args[0] !== undefined || options.pairs !== undefined)) {
    throw usageError(`compare takes two result files. "${args[0] ?? "--pairs"}" is unknown, or needs --paired.`);
  }

  const runs = options.paired ? new PairedRuns(base, next, args) : undefined;
  const sides = runs
    ? await session.interruptibly((bar) => runs.run(pairs, (name, done) => bar.follow(name, () => done)))
    : ([await readCandidate(base), await readCandidate(next)] as const);
  if (!sides) {
    runs?.stop();
    return EXIT.interrupted;
  }

  const comparison = compare(...sides, { ...limits, paired: runs?.kind });
  // A change from 0, or the end of an open interval, is infinite, which JSON writes as null.
  const json = JSON.stringify(comparison, null, 2);
  if (options.json) console.log(json);
  session.show(renderComparison(comparison));
  for (const warning of comparison.warnings) session.warn(warning);
  await session.out?.write(`${json}\n`);
  await markdown?.write(comparisonMarkdown(comparison));
  await benchmarkJson?.write(benchmarkActionJson(sides[1]));
  return comparison.regressions > 0 ? EXIT.finding : EXIT.done;
}
