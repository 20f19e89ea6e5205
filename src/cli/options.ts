// Options that several commands share. Values stay text here; src/plan/ parses them.

import { type Command, Option } from "commander";
import { optionName, parameterOwners } from "../catalog/lookup.js";
import type { Parameter } from "../catalog/types.js";
import { KEY_DISTRIBUTIONS, WORKLOADS } from "../plan/workloads.js";

/** An option that takes a comma list. Giving it twice extends the list. */
export function listOption(flags: string, description: string): Option {
  return new Option(flags, description).argParser((value, earlier?: string) =>
    earlier === undefined ? value : `${earlier},${value}`,
  );
}

/** An option that takes files or generators. Giving it twice extends the list. */
export function inputsOption(flags: string, description: string): Option {
  return new Option(flags, description).argParser((value, earlier: string[] = []) => [...earlier, value]);
}

export function addAll(command: Command, heading: string, options: readonly Option[]): void {
  for (const option of options) command.addOption(option.helpGroup(heading));
}

function parameterOption(name: string, owners: readonly { queue: string; parameter: Parameter }[]): Option {
  const { parameter } = owners[0] as (typeof owners)[number];
  const defaults = owners.map(({ queue, parameter }) => `${queue}: ${parameter.default}`).join(", ");
  const choices = parameter.type === "choice" ? `: ${parameter.choices.join(", ")}` : "";
  const value = { choice: "<name>", integer: "<n>", flag: "[bool]" }[parameter.type];
  const option = listOption(`--${optionName(name)} ${value}`, `${parameter.description}${choices} (${defaults})`);
  return parameter.type === "flag" ? option.preset("true") : option;
}

export function addQueueOptions(command: Command, threadsByDefault = "the allowed cores"): void {
  addAll(command, "Queues and threads:", [
    listOption(
      "--queue <names>",
      "queues from \"pqbench list\", all, or a plug-in's path; klsm:k=4 sets one's own (default: multiqueue)",
    ),
    listOption("--threads <n>", `up to 1024 (default: ${threadsByDefault})`),
  ]);
  addAll(
    command,
    "Queue parameters:",
    [...parameterOwners()].map(([name, owners]) => parameterOption(name, owners)),
  );
}

export function addWorkloadOptions(command: Command, own: readonly Option[]): void {
  addAll(command, "Workload:", [
    listOption("--workload <name>", `${WORKLOADS.join(", ")} (default: uniform, which is 50/50)`),
    listOption("--keys <name>", `${KEY_DISTRIBUTIONS.join(", ")} (default: uniform)`),
    listOption("--prefill <n>", "elements inserted beforehand: 1000000, 1e6 or 1M (default: 1e6)"),
    ...own,
    listOption("--phase-inserts <n>", "timed insert-delete: inserts per thread (default: 1e6)"),
    listOption("--phase-deletes <n>", "timed insert-delete: deletes per thread (default: 5e5)"),
  ]);
}

export function addRunOptions(command: Command, defaultReps: string, own: readonly Option[] = []): void {
  addAll(command, "Running:", [
    ...own,
    listOption("--via-js [bool]", "call queues through JavaScript, to compare fairly with a JavaScript plug-in").preset(
      "true",
    ),
    listOption("--reps <n>", `repetitions, each on a fresh queue (default: ${defaultReps})`),
    listOption("--seed <n>", "(default: 1)"),
    listOption("--memory <size>", "the most that a run may use (default: 4GiB, or about half the machine's)"),
    listOption("--pages <size>", "huge or small: the memory pages to ask the system for (default: huge)"),
    listOption("--pin <policy>", "for real threads: compact, spread, none, or CPUs as in 0,2,4-7 (default: compact)"),
    new Option("--timeout <time>", "cut off a point if one repetition takes longer"),
  ]);
}

export function addOutputOptions(command: Command, own: readonly Option[] = []): void {
  addAll(command, "Output:", [
    new Option("--json", "print the result document instead of a table"),
    new Option("--out <file>", "write the result document to a file"),
    ...own,
  ]);
}

export function simulationOptions(): Option[] {
  return [
    new Option("--simulate", "run virtual threads on one core, under a seeded scheduler"),
    listOption(
      "--interleave <unit>",
      "with --simulate: operations, or steps so that threads conflict (default: operations)",
    ),
  ];
}
