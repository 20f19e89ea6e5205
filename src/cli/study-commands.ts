// The commands that work on many points at once, and their help.

import { type Command, Option } from "commander";
import type { Options } from "../plan/options.js";
import type { OptionKind, OptionKinds } from "../sweep/settings.js";
import { examples, type Finish } from "./help.js";
import { addAll, addOutputOptions } from "./options.js";

/** These say where the results go, which is for the sweep as a whole. */
const NOT_SETTINGS = ["json", "out", "log"];

/** A sweep file's settings are the options of the commands. */
export function optionKinds(program: Command): OptionKinds {
  const kindOf = (option: Option): OptionKind => {
    if (option.isBoolean()) return "switch";
    return option.parseArg && !option.flags.endsWith("<source>") ? "list" : "single";
  };
  const of = (name: string): Map<string, OptionKind> => {
    const options = program.commands.find((command) => command.name() === name)?.options ?? [];
    const settings = options.filter((option) => !NOT_SETTINGS.includes(option.attributeName()));
    return new Map(settings.map((option) => [option.attributeName(), kindOf(option)]));
  };
  return { throughput: of("throughput"), quality: of("quality"), sssp: of("sssp"), knapsack: of("knapsack") };
}

function addSweepingOptions(command: Command, own: readonly Option[]): void {
  addAll(command, "Running:", [
    ...own,
    new Option("--jobs <n>", "simulations to run at a time (default: the cores, if the memory allows)"),
    new Option("--fresh", "start again instead of resuming an unfinished run"),
    new Option("--dry-run", "show what would run, and stop"),
  ]);
}

export function addReproduce(program: Command, finish: Finish): void {
  const command = program
    .command("reproduce")
    .description("repeat the papers' experiments, and set our figures beside their claims")
    .argument("[experiments...]", "names, a paper's part of them such as mq, or all; without any, they are listed");
  addSweepingOptions(command, [
    new Option("--quick", "short runs and small inputs, instead of the papers' own"),
    new Option("--graph <file>", "a road graph, instead of a generated stand-in"),
  ]);
  addOutputOptions(command, [
    new Option("--dir <folder>", "where the report and each experiment's document go (default: reproduced)"),
  ]);
  command.addHelpText(
    "after",
    examples("", ["reproduce", "reproduce all --quick", "reproduce mq-fig10 --graph USA-road-t.USA.gr.gz"]),
  );
  command.action(async (names: string[], options: Options) =>
    finish(await (await import("./reproduce.js")).runReproduce(names, options)),
  );
}

export function addSweep(program: Command, finish: Finish): void {
  const command = program
    .command("sweep")
    .description("run your own experiment from a file; it resumes if it was stopped")
    .argument("<file>", "JSON or YAML: a benchmark and its options, or several under runs");
  addSweepingOptions(command, [new Option("--shard <i/n>", "run only the ith of n parts, counting from 1")]);
  addOutputOptions(command);
  command.addHelpText(
    "after",
    examples(
      "A sweep file:\n  benchmark: throughput\n  queue: [multiqueue, klsm]\n  threads: [1, 2]\n\n" +
        "Without --out, the results of NAME.yaml go to NAME.results.json.\n\n",
      ["sweep scaling.yaml", "sweep scaling.yaml --shard 2/8 --out shard-2.json"],
    ),
  );
  command.action(async (file: string, options: Options) =>
    finish(await (await import("./sweep.js")).runSweep(file, options, optionKinds(program))),
  );
}

export function addMerge(program: Command, finish: Finish): void {
  const command = program
    .command("merge")
    .description("join the shards of a sweep")
    .argument("<shards...>", 'result documents from "pqbench sweep --shard"')
    .option("--partial", "merge even if points are missing");
  addOutputOptions(command);
  command.addHelpText("after", examples("", ["merge shard-*.json --out scaling.json"]));
  command.action(async (files: string[], options: Options) =>
    finish(await (await import("./sweep.js")).runMerge(files, options)),
  );
}

export function addReport(program: Command, finish: Finish): void {
  program
    .command("report")
    .description("turn result documents into a page of charts, or SVG, CSV or Markdown")
    .argument("<results...>", "result documents, as --out writes them; - for standard input")
    .requiredOption("--out <file>", "the report; its extension chooses the format: .html, .svg, .csv or .md")
    .option("--format <name>", "html, svg, csv or md, whatever the extension (default for --out -: md)")
    .addHelpText(
      "after",
      examples("", ["report results.json --out report.html", "report throughput.json quality.json --out figures.svg"]),
    )
    .action(async (files: string[], { out, format }: { out: string; format?: string }) =>
      finish(await (await import("./report.js")).runReport(files, out, format)),
    );
}

export function addCompare(program: Command, finish: Finish): void {
  const command = program
    .command("compare")
    .description("show what has changed between two results, and exit with 1 on a regression")
    .argument("<base>", "a result document; with --paired, a queue or the folder of a pqbench build")
    .argument("<new>", "another of the same kind")
    .argument("[benchmark...]", "with --paired: a benchmark and its options (default: throughput --duration 250ms)")
    .allowUnknownOption()
    .option(
      "--threshold <share>",
      "the change that a regression must exceed (default: 5%); per figure, as in 5%,rankError=2%",
      (use: string, earlier: string[] = []) => [...earlier, use],
    )
    .option("--paired", "run the two sides in turn, so that a drift in speed hits both alike")
    .option("--pairs <n>", "with --paired: how many times (default: 12)");
  addAll(command, "Output:", [
    new Option("--json", "print the comparison as JSON instead of a table"),
    new Option("--out <file>", "write that JSON to a file"),
    new Option("--markdown <file>", "write Markdown, as for a job summary"),
    new Option("--benchmark-json <file>", "write the new figures for github-action-benchmark"),
  ]);
  command.addHelpText(
    "after",
    examples("", [
      "compare baseline.json new.json --threshold 2%",
      "compare baseline.json new.json --threshold 5%,rankError=2%,latency.insert=20%",
      "compare --paired multiqueue multiqueue:buffer=0 --threads 2",
      "compare --paired ../base . throughput --queue klsm --workload monotonic",
    ]),
  );
  command.action(async (base: string, next: string, args: string[], options: Options) =>
    finish(
      await (await import("./compare.js")).runCompare(
        base,
        next,
        args,
        command.getOptionValue("threshold") ?? [],
        options,
      ),
    ),
  );
}
