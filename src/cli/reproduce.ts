import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { EXIT, systemReason, usageError } from "../errors.js";
import { renderFindings, tallyVerdicts } from "../output/findings-table.js";
import { renderTable, wrap } from "../output/format.js";
import { OutputFile, requireDistinct } from "../output/output-file.js";
import { type Options, textOption } from "../plan/options.js";
import { estimateSeconds, roughly } from "../reproduce/estimate.js";
import type { Setting } from "../reproduce/experiment.js";
import { chooseExperiments, EXPERIMENTS } from "../reproduce/experiments.js";
import { combineFindings } from "../reproduce/findings.js";
import { documentOf, planExperiments, type Reproduction } from "../reproduce/reproduction.js";
import type { ResultDocument } from "../result/document.js";
import type { Findings } from "../result/findings.js";
import { assemble, partsOf } from "../sweep/assemble.js";
import { Journal } from "../sweep/journal.js";
import { openAmong } from "../sweep/runner.js";
import { Session } from "./session.js";
import { announceResumption, jobsOption, runnerOf } from "./sweeping.js";

const DEFAULT_FOLDER = "reproduced";

export async function runReproduce(names: readonly string[], options: Options): Promise<number> {
  const out = textOption(options, "out");
  if (out && (out.endsWith(".html") || /[/\\]$/.test(out) || existsSync(`${out}/`))) {
    throw usageError("--out is for one result document. The report and each experiment's document go to --dir FOLDER.");
  }
  const session = new Session(options);
  const setting: Setting = {
    quick: !!options.quick,
    cores: session.machine.physicalCores,
    graph: textOption(options, "graph"),
  };
  const experiments = names.length > 0 ? chooseExperiments(names) : EXPERIMENTS;
  const planned = await planExperiments(experiments, setting, session.machine);
  const points = planned.flatMap(({ points }) => points);
  const jobs = jobsOption(session, options, points);
  if (names.length === 0 || options.dryRun) {
    console.log(listing(planned, jobs, options));
    return EXIT.done;
  }

  const folder = makeFolder(textOption(options, "dir") ?? DEFAULT_FOLDER);
  const outputFor = (name: string): OutputFile => new OutputFile(join(folder, name), "--dir");
  const files = planned.map(({ experiment }) => outputFor(`${experiment.name}.json`));
  const report = outputFor("report.html");
  requireDistinct([session.out, report, ...files], setting.graph ? [setting.graph] : []);
  const journal = new Journal(join(folder, "reproduce.progress"), "the papers' experiments", !!options.fresh);
  announceResumption(points, journal);
  const seconds = estimateSeconds(
    openAmong(points, journal).map(({ point }) => point),
    jobs,
  );
  const advice = setting.quick ? "" : " at the papers' sizes. --quick is much shorter, and a stopped run resumes";
  console.error(`This takes about ${roughly(seconds)}${advice}.`);

  const done: { name: string; document: ResultDocument & { experiment: Findings } }[] = [];
  for (const [index, reproduction] of planned.entries()) {
    await session.interruptibly((bar) => runnerOf(session, journal, jobs, bar).run(reproduction.points));
    if (session.interrupted) break;
    const document = documentOf(reproduction, journal, session.machine);
    await files[index]?.write(`${JSON.stringify(document)}\n`);
    done.push({ name: `${reproduction.experiment.name}.json`, document });
    session.show(`${renderFindings(document.experiment)}\n`);
  }

  const findings = done.map(({ document }) => document.experiment);
  const parts = done.flatMap(({ document }) => partsOf(document));
  const { environment, warnings, ...outcome } = assemble(parts.map((part, place) => ({ ...part, place })));
  const experiment = findings.length === 1 ? findings[0] : combineFindings(findings);
  const summary = (): string => `Claims: ${tallyVerdicts(experiment?.claims ?? []) || "none yet"}.`;
  for (const warning of warnings) session.warn(warning);
  const exitCode = await session.publish(outcome, summary, { experiment, ...(environment && { environment }) });
  if (session.interrupted) {
    console.error("The same command goes on from here.");
    return exitCode;
  }
  await report.write(await (await import("../report/write.js")).renderReport(done, "html"));
  journal.release(points);
  console.error(`saved ${join(folder, "report.html")}, and the result documents beside it`);
  return exitCode;
}

function makeFolder(path: string): string {
  try {
    mkdirSync(path, { recursive: true });
    return path;
  } catch (error) {
    throw usageError(`cannot make --dir ${path}: ${systemReason(error)}`);
  }
}

function listing(planned: readonly Reproduction[], jobs: number, options: Options): string {
  const secondsOf = (some: readonly Reproduction[]): number =>
    estimateSeconds(
      openAmong(some.flatMap(({ points }) => points)).map(({ point }) => point),
      jobs,
    );
  const rows = planned.map((each) => {
    const { name, title, source } = each.experiment;
    return { name, title, source, points: each.points.length, seconds: Math.round(secondsOf([each])) };
  });
  if (options.json) return JSON.stringify({ experiments: rows }, null, 2);
  const table = renderTable<(typeof rows)[number]>(rows, [
    { title: "experiment", align: "left", cell: ({ name }) => name },
    { title: "what", align: "left", cell: ({ title }) => wrap(title, 60) },
    { title: "paper", align: "left", cell: ({ source }) => source.replace(/:.*?(?=, (Figure|Table)|$)/, "") },
    { title: "takes about", cell: ({ seconds }) => roughly(seconds) },
  ]);
  const scale = options.quick ? "with --quick" : "at the papers' sizes, and minutes with --quick";
  return `${table}\nTogether about ${roughly(secondsOf(planned))} ${scale}. To run them: pqbench reproduce NAME, or all.`;
}
