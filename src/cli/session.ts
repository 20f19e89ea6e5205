import { EXIT, usageError } from "../errors.js";
import { counted } from "../output/format.js";
import { OutputFile } from "../output/output-file.js";
import { ProgressBar } from "../output/progress-bar.js";
import { describeSubject } from "../output/subjects.js";
import { flagOf, type Options, textOption } from "../plan/options.js";
import type { BaseConfig, Plan } from "../plan/plan.js";
import { createDocument, type ResultDocument } from "../result/document.js";
import type { Benchmark, Outcome, Sample } from "../run/execute.js";
import { inspectMachine } from "../system/machine.js";

/** What every measuring command does around its work: Ctrl-C, progress, warnings and output. */
export class Session {
  readonly machine = inspectMachine();
  readonly out: OutputFile | undefined;
  interrupted = false;
  private readonly warned = new Set<string>();
  private stdoutOwner: string | undefined;
  private interruption: Promise<undefined> | undefined;

  constructor(private readonly options: Options) {
    if (options.json) this.stdoutOwner = "--json";
    // With --json, the document goes there in any case.
    this.out = options.json && options.out === "-" ? undefined : this.output("out");
  }

  /** The file that an option names. Only one can be standard output. */
  output(name: string): OutputFile | undefined {
    const path = textOption(this.options, name);
    if (path === undefined) return undefined;
    const file = new OutputFile(path, flagOf(name));
    if (!file.isStdout) return file;
    if (this.stdoutOwner) throw usageError(`${this.stdoutOwner} and ${file.option} cannot both go to standard output`);
    this.stdoutOwner = file.option;
    return file;
  }

  /** Prints text for people: on standard error, if an output has taken standard output. */
  show(text: string): void {
    if (!this.options.json) (this.stdoutOwner ? console.error : console.log)(text);
  }

  /** Says each thing once. */
  warn(warning: string): void {
    if (!this.warned.has(warning)) console.error(`warning: ${warning}`);
    this.warned.add(warning);
  }

  /** Gives undefined as soon as the user interrupts. The work is then left for the exit to end. */
  async interruptibly<Value>(work: (bar: ProgressBar) => Promise<Value>): Promise<Value | undefined> {
    this.interruption ??= new Promise<undefined>((resolve) => {
      for (const signal of ["SIGINT", "SIGTERM"]) {
        process.on(signal, () => {
          this.interrupted = true;
          resolve(undefined);
        });
      }
    });
    const bar = new ProgressBar();
    try {
      return await Promise.race([work(bar), this.interruption]);
    } finally {
      bar.stop();
    }
  }

  async execute<Config extends BaseConfig, OneSample extends Sample, Metrics>(
    plan: Plan<Config>,
    benchmark: Benchmark<Config, OneSample, Metrics>,
  ): Promise<Outcome<Metrics>> {
    const execution = new (await import("../run/execute.js")).Execution(plan, benchmark, this.machine);
    for (const warning of execution.forewarnings) this.warn(warning);
    await this.interruptibly((bar) =>
      execution.run({
        starting: (point, finished, total, gauge) =>
          bar.follow(describeSubject(point, [point]), () => (finished + Math.min(1, gauge[0] ?? 0)) / total),
      }),
    );
    return execution.outcome;
  }

  /** Prints and saves the outcome, and returns the exit code. `extra` is laid over the document. */
  async publish<Metrics>(
    outcome: Outcome<Metrics>,
    render: (document: ResultDocument<Metrics>) => string,
    extra: Partial<Omit<ResultDocument, "results">> = {},
  ): Promise<number> {
    const document = { ...createDocument(this.machine, outcome, this.interrupted), ...extra };
    const { results, unmeasured } = document;
    const json = JSON.stringify(document, null, 2);
    if (this.options.json) console.log(json);
    else if (results.length > 0) this.show(render(document));

    for (const warning of results.flatMap(({ warnings }) => warnings)) this.warn(warning);
    for (const point of unmeasured) {
      const prefix = point.status === "failed" ? "error" : point.status;
      console.error(`${prefix}: ${describeSubject(point, [...results, ...unmeasured])}: ${point.reason}`);
    }
    if (this.interrupted) console.error(`interrupted: kept ${counted(results.length, "point")}`);
    // An earlier file is worth more than a document that was cut off with nothing in it.
    if (!this.interrupted || results.length + unmeasured.length > 0) await this.out?.write(`${json}\n`);
    return this.interrupted ? EXIT.interrupted : outcome.exitCode;
  }
}
