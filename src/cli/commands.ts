// The commands and their help. Each action loads its code when it runs, which keeps --help quick.

import { type Command, Option } from "commander";
import { usageError } from "../errors.js";
import type { Options } from "../plan/options.js";
import { examples, type Finish } from "./help.js";
import {
  addAll,
  addOutputOptions,
  addQueueOptions,
  addRunOptions,
  addWorkloadOptions,
  inputsOption,
  listOption,
  simulationOptions,
} from "./options.js";
import { addCompare, addMerge, addReport, addReproduce, addSweep } from "./study-commands.js";

const LISTS = "Options take comma lists, and every combination runs.\n\n";

function addThroughput(program: Command, finish: Finish): void {
  const command = program.command("throughput").description("measure operations per second on real threads");
  addQueueOptions(command);
  addWorkloadOptions(command, [listOption("--duration <time>", "3, 3s or 500ms (default: 3s)")]);
  addRunOptions(command, "5", [
    new Option("--latency", "also time single inserts and deletes"),
    new Option("--simulate").hideHelp(),
  ]);
  addOutputOptions(command);
  command.addHelpText(
    "after",
    examples(LISTS, [
      "throughput --queue klsm --k 256 --threads 80",
      "throughput --queue multiqueue:c=8:stickiness=8,globallock --threads 1,2,4",
      "throughput --queue all --workload monotonic --duration 500ms --out results.json",
    ]),
  );
  command.action(async (options: Options) => {
    if (options.simulate) throw usageError('a simulation gives no speed. For rank error, use "quality --simulate".');
    finish(await (await import("./stress.js")).runThroughput(options));
  });
}

function addQuality(program: Command, finish: Finish): void {
  const command = program.command("quality").description("measure rank error and delay");
  addQueueOptions(command);
  addWorkloadOptions(command, [
    listOption("--deletes <n>", "stop after this many successful deletes (default: 1e6)"),
    listOption("--duration <time>", "stop after this time instead"),
  ]);
  addRunOptions(command, "1", [
    ...simulationOptions(),
    listOption("--stall <steps>", "with --simulate: freeze one thread while each other takes about this many steps"),
  ]);
  addOutputOptions(command, [new Option("--log <file>", 'write the operation log, for "pqbench replay"')]);
  command.addHelpText(
    "after",
    examples(LISTS, [
      "quality --queue multiqueue,klsm",
      "quality --simulate --threads 64 --c 8 --stickiness 8 --stick collapse --deletes 1e7",
      "quality --simulate --threads 64 --queue multiqueue,klsm --interleave steps --stall 0,1e4",
      "quality --queue klsm --k 16 --log klsm.log",
    ]),
  );
  command.action(async (options: Options) => finish(await (await import("./stress.js")).runQuality(options)));
}

function addReplay(program: Command, finish: Finish): void {
  const command = program
    .command("replay")
    .description("compute rank error and delay from an operation log; several are repetitions of one run")
    .argument("<files...>", 'a line "<inserts> <deletes>", then "+<key>" and "-<index>" lines; - for standard input');
  addOutputOptions(command, [new Option("--per-delete <file>", "write rank_error,delay for each delete, as CSV")]);
  command.addHelpText(
    "after",
    examples("", [
      "replay klsm.log",
      "replay run.log.gz --per-delete run.csv --json",
      "replay run-*.log --out base.json",
    ]),
  );
  command.action(async (files: string[], options: Options) =>
    finish(await (await import("./replay.js")).runReplay(files, options)),
  );
}

function addVerify(program: Command, finish: Finish): void {
  const command = program
    .command("verify")
    .description("check a queue's guarantees, under controlled schedules and on real threads");
  addQueueOptions(command, "2 to 4 virtual ones, and more real ones than cores");
  addAll(command, "Checking:", [
    listOption("--schedules <n>", "how many schedules to try per queue (default: 4000)"),
    listOption("--seed <n>", "(default: 1)"),
    listOption("--require <property>", "also demand: linearizable, quiescent, lock-free, local-ordering"),
    new Option("--timeout <time>", "cut off a queue's checks if they take longer"),
    new Option("--replay <token>", "repeat the one schedule that a failure printed"),
  ]);
  addOutputOptions(command);
  command.addHelpText(
    "after",
    examples(
      "A queue parameter that you leave open takes its default or a small value, drawn anew for each schedule.\n\n",
      [
        "verify --queue all",
        "verify --queue klsm --k 2 --schedules 1e5",
        "verify --queue multiqueue --require linearizable",
      ],
    ),
  );
  command.action(async (options: Options) => finish(await (await import("./verify.js")).runVerify(options)));
}

function addSssp(program: Command, finish: Finish): void {
  const command = program.command("sssp").description("run parallel Dijkstra on a graph, beside the sequential one");
  addQueueOptions(command);
  addAll(command, "Graph:", [
    inputsOption(
      "--graph <source>",
      "a DIMACS, Matrix Market or edge list file, or grid, hyperbolic, erdos-renyi (default: a small grid)",
    ),
    listOption("--source <id>", "the node to start from, as the file calls it (default: the lowest)"),
    new Option("--undirected", "mirror every arc of the file"),
    listOption("--weight-scale <x>", "multiply the file's weights by this, and round them"),
    listOption("--keep-stale [bool]", "stop the LSM family from dropping outdated elements as it merges").preset(
      "true",
    ),
    listOption("--batch <n>", "nodes that a thread deletes at a time, to overlap their cache misses (default: 1)"),
  ]);
  addRunOptions(command, "5, or 1 if simulated", simulationOptions());
  addOutputOptions(command);
  command.addHelpText(
    "after",
    examples("", [
      "sssp --graph roads.gr.gz --source 1 --queue multiqueue,klsm --threads 1,2",
      "sssp --graph hyperbolic:n=2^20 --simulate --threads 64",
      "sssp --graph erdos-renyi --queue klsm --k 0,256,4096 --keep-stale false,true",
    ]),
  );
  command.action(async (options: Options) => finish(await (await import("./search.js")).runSssp(options)));
}

function addKnapsack(program: Command, finish: Finish): void {
  const command = program.command("knapsack").description("run best-first branch and bound on a knapsack instance");
  addQueueOptions(command);
  addAll(command, "Instance:", [
    inputsOption(
      "--instance <source>",
      "a kplib file, or uncorrelated, weakly-correlated, strongly-correlated (default: weakly-correlated)",
    ),
  ]);
  addRunOptions(command, "5, or 1 if simulated", simulationOptions());
  addOutputOptions(command);
  command.addHelpText(
    "after",
    examples("", [
      "knapsack --instance s000.kp --queue multiqueue,klsm",
      "knapsack --instance strongly-correlated:n=50 --simulate --threads 64",
    ]),
  );
  command.action(async (options: Options) => finish(await (await import("./search.js")).runKnapsack(options)));
}

function addList(program: Command): void {
  program
    .command("list")
    .description("show the queues, with their parameters and guarantees")
    .option("--json", "print JSON instead of a table")
    .action(async (options: Options) => {
      const { catalogDocument, renderCatalog } = await import("../output/catalog-listing.js");
      const { QUEUES } = await import("../catalog/queues.js");
      console.log(options.json ? JSON.stringify(catalogDocument(QUEUES), null, 2) : renderCatalog(QUEUES));
    });
}

export function addCommands(program: Command, finish: Finish): void {
  for (const add of [
    addThroughput,
    addQuality,
    addReplay,
    addVerify,
    addSssp,
    addKnapsack,
    addReproduce,
    addSweep,
    addMerge,
    addReport,
    addCompare,
    addList,
  ])
    add(program, finish);
}
