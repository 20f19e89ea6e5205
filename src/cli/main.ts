import { CommanderError, Option as Flag, Command as Parser } from "commander";
import { EXIT, exitCodeFor, Failure } from "../base/errors.js";
import { exitAtOnce } from "../base/machine/libc.js";
import { optionName, parseOptions } from "../base/options.js";
import { packageVersion } from "../base/package.js";
import { LOADERS } from "../benchmarks/loaders.js";
import { benchmarkCommand } from "./benchmark.js";
import type { Command } from "./command.js";

const EXAMPLES = `
Examples:
  pqbench throughput --queue multiqueue,klsm --threads 1,2
  pqbench quality --simulate --threads 64
  pqbench help throughput

Exit codes: 0 done, 1 a finding, 2 bad usage or input, 3 the run could not finish, 130 interrupted.`;

/** Each is loaded only if it is asked for, since some take long to load. */
const COMMANDS: Readonly<Record<string, () => Promise<Command>>> = {
  ...Object.fromEntries(
    Object.entries(LOADERS).map(([name, load]) => [name, async () => benchmarkCommand(await load())]),
  ),
  reproduce: async () => (await import("./reproduce.js")).reproduce,
  sweep: async () => (await import("./sweep.js")).sweep,
  merge: async () => (await import("./merge.js")).merge,
  report: async () => (await import("./report.js")).report,
  compare: async () => (await import("./compare.js")).compare,
  machine: async () => (await import("./machine.js")).machine,
  init: async () => (await import("./init.js")).init,
  list: async () => (await import("./list.js")).list,
};

function register(program: Parser, declared: Command, finish: (exitCode: number) => void): void {
  const { name, summary, options, note, examples, passesOptionsOn = false } = declared;
  const parser = program.command(name).description(summary).allowUnknownOption(passesOptionsOn);
  for (const [argument, description] of Object.entries(declared.arguments ?? {}))
    parser.argument(argument, description);
  for (const [key, { placeholder, description, heading = "Options:" }] of Object.entries(options)) {
    const flag = new Flag(`--${optionName(key)} ${placeholder}`.trim(), description)
      .hideHelp(!description)
      .helpGroup(heading);
    if (placeholder) flag.argParser((text, earlier: string[] = []) => [...earlier, text]);
    parser.addOption(flag.optional ? flag.preset("true") : flag);
  }
  const lines = [...(note ? [note, ""] : []), "Examples:", ...examples.map((example) => `  pqbench ${example}`)];
  if (examples.length > 0) parser.addHelpText("after", `\n${lines.join("\n")}`);
  parser.action(async () => finish(await declared.run(parseOptions(options, parser.opts()), parser.args)));
}

async function execute(args: readonly string[]): Promise<number> {
  let exitCode: number = EXIT.done;
  const program = new Parser("pqbench")
    .description("Benchmarks concurrent priority queues.")
    .version(packageVersion())
    .addHelpText("after", EXAMPLES)
    .exitOverride();
  const asked = Object.entries(COMMANDS).filter(([name]) => name === args[0]);
  for (const [, load] of asked.length > 0 ? asked : Object.entries(COMMANDS)) {
    register(program, await load(), (code) => {
      exitCode = code;
    });
  }
  try {
    await program.parseAsync(args, { from: "user" });
    return exitCode;
  } catch (error) {
    // Commander has already printed its message.
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
    const failure = Failure.from(error);
    console.error(`error: ${failure.message}`);
    return exitCodeFor(failure.kind);
  }
}

export async function main(args: readonly string[]): Promise<never> {
  let outputFailed = false;
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may stop listening.
    if (error.code === "EPIPE" || outputFailed) return;
    outputFailed = true;
    console.error(`error: cannot write to standard output: ${error.message}`);
  });
  const exitCode = await execute(args);
  for (const stream of [process.stdout, process.stderr]) await new Promise((flushed) => stream.write("", flushed));
  // After Ctrl-C, workers are still running.
  if (exitCode === EXIT.interrupted) exitAtOnce(exitCode);
  process.exit(outputFailed ? EXIT.unfinished : exitCode);
}
