import { setImmediate } from "node:timers/promises";
import type { Params } from "../catalog/types.js";
import { historyCapacity } from "../plugin/capacity.js";
import { Control } from "../run/control.js";
import type { Crew } from "../run/crew.js";
import { create, kernelFor } from "../run/provision.js";
import { Hang, watched } from "../run/watchdog.js";
import { seatsFor } from "../system/seat.js";
import { Dice } from "./dice.js";
import type { Finding } from "./explore.js";
import { nameOperation, type Operation, Violation } from "./history.js";
import { type Records, unpack } from "./stress-task.js";
import type { Subject } from "./subject.js";

const MEMORY = { memoryBytes: 2 ** 30, pages: "small" } as const;

/** A short round has so few operations per thread, and a long one so many in all. */
const SHORT = { operations: 6, rounds: 400 };
const LONG_OPERATIONS = 100_000;

export interface StressOutcome {
  /** Not counting the drains, whose length varies. */
  readonly operations: number;
  readonly threads: readonly number[];
  readonly finding?: Finding;
}

/**
 * Runs the timed build on real threads: many short histories, which can be searched for a
 * linearization, and long ones with more threads than cores, in which threads are preempted.
 */
export async function stress(crew: Crew, subject: Subject, passes: number): Promise<StressOutcome> {
  const { cores } = crew.machine;
  const many = subject.isSequential
    ? 1
    : (subject.target.threads ?? Math.min(1024, Math.max(8, Math.ceil(1.5 * cores))));
  const few = Math.min(many, Math.max(2, Math.min(4, cores)));
  const shapes = [
    { threads: few, ...SHORT },
    { threads: many, rounds: 1, operations: Math.ceil(LONG_OPERATIONS / many) },
  ];
  const threads = [...new Set([few, many])];
  let operations = 0;
  for (let pass = 0; pass < passes; pass++) {
    const seed = `${subject.target.seed}/stress/${pass}`;
    const params = pass === 0 ? subject.usualParams : subject.drawParams(new Dice(seed));
    for (const shape of shapes) {
      operations += shape.threads * shape.rounds * shape.operations;
      const finding = await stressOnce(crew, subject, params, { seed, ...shape });
      if (finding) return { operations, threads, finding };
    }
  }
  return { operations, threads };
}

async function stressOnce(
  crew: Crew,
  subject: Subject,
  params: Params,
  shape: { seed: string; threads: number; rounds: number; operations: number },
): Promise<Finding | undefined> {
  const { threads, rounds } = shape;
  const isShort = rounds > 1;
  const capacity = historyCapacity(threads * shape.operations);
  const kernel = kernelFor(crew, { ...subject.reference, params, threads, capacity }, MEMORY);
  const clock = new Int32Array(new SharedArrayBuffer(4));
  const common = { ...shape, clock, control: Control.allocate() };
  const claims = subject.claims(params, threads);
  const runThreads = async (): Promise<Records[][]> => {
    const created = await create(crew, { kernel, threads, arenaEnd: kernel.memory.buffer.byteLength, expectedSize: 0 });
    return crew.runAll(
      "stress",
      seatsFor(crew.machine, threads).map((seat, thread) => ({ ...common, ...created, thread, seat })),
    );
  };
  let history: Operation[] = [];
  try {
    const records = await watched(crew, runThreads(), () => Atomics.load(clock, 0), threads, subject.patience);
    for (let round = 0; round < rounds; round++) {
      history = records.flatMap((own, thread) => unpack(own[round] as Records, thread));
      claims.judge(history, isShort);
      // Lets Ctrl-C through.
      await setImmediate();
    }
    return undefined;
  } catch (error) {
    if (!(error instanceof Violation || error instanceof Hang)) throw error;
    const check = error instanceof Violation ? error.check : "termination";
    return {
      check,
      message: error.message,
      params,
      threads,
      onRealThreads: true,
      trace: isShort ? showHistory(history) : [],
    };
  }
}

function showHistory(history: readonly Operation[]): string[] {
  const sorted = history.toSorted((a, b) => a.start - b.start);
  const origin = sorted[0]?.start ?? 0;
  const line = (operation: Operation): string =>
    `  T${operation.thread}  ${`${operation.start - origin}–${operation.end - origin}`.padEnd(8)}${nameOperation(operation)}`;
  return sorted.length > 0 ? ["The history, with each operation's start and end:", ...sorted.map(line)] : [];
}
