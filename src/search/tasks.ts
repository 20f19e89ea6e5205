// The parts of a search that run on workers.

import { Failure } from "../errors.js";
import { sharedWords } from "../graph/graph.js";
import { instantiate, STATUS } from "../kernel/instance.js";
import { loadModule } from "../kernel/modules.js";
import { Control, secondsSince } from "../run/control.js";
import type { Gauge } from "../run/gauge.js";
import { instantiateQueue, pulseOf, type QueueKernel } from "../run/queue-kernel.js";
import { generatorFor, kernelSeed } from "../run/seeds.js";
import { type Conditions, type Seat, whileSeated } from "../system/seat.js";
import type { SearchExports, SequentialExports } from "./exports.js";
import { Placement, type Problem } from "./problem.js";

/** Deletes between two updates of the progress bar. */
const BATCH = 4096;

const RUNAWAY = 100;

export interface Work {
  readonly seconds: number;
  readonly processed: number;

  /** Elements that were deleted but needed no work. */
  readonly discarded: number;
}

export type SeatedWork = Work & { readonly conditions: Conditions };

export interface SequentialTask {
  readonly problem: Problem;
  readonly memory: WebAssembly.Memory;
  readonly seat: Seat;
  readonly keepsAnswer: boolean;
}

export interface SearchTask {
  readonly problem: Problem;
  readonly kernel: QueueKernel;
  readonly threads: number;
  readonly seed: number;
  readonly repetition: number;

  /** What the sequential search has processed. */
  readonly expectedNodes: number;

  /** After this long, a search that has processed `RUNAWAY` times as many is cut off. */
  readonly runawaySeconds: number;
  readonly homeBytes: number;
  readonly gauge: Gauge;
}

/** What `prepare` has built. */
export interface Roots {
  /** Behind the bridge, the queue is part of this. */
  readonly kernel: QueueKernel;
  readonly queue: number;
  readonly search: number;
}

export interface SearchThreadTask extends SearchTask {
  readonly roots: Roots;
  readonly thread: number;
  readonly seat: Seat;
  readonly control: SharedArrayBuffer;
}

/** The answer is empty unless it is to be kept. */
export function solveSequentially({
  problem,
  memory,
  seat,
  keepsAnswer,
}: SequentialTask): SeatedWork & { answer: Uint32Array } {
  return whileSeated(seat, (metered) => {
    const placement = new Placement(problem, memory);
    const kernel = instantiate({
      module: loadModule("sequential"),
      memory,
      params: {},
    }) as unknown as SequentialExports;
    placement.install();
    const work = metered(() => {
      const start = process.hrtime.bigint();
      return { processed: placement.solveSequentially(kernel), seconds: secondsSince(start) };
    });
    const answer = sharedWords(keepsAnswer ? placement.answer.length : 0);
    answer.set(placement.answer.subarray(0, answer.length));
    return { ...work, discarded: 0, answer };
  });
}

export function prepare({ problem, kernel, threads, homeBytes }: SearchTask): Roots {
  const placement = new Placement(problem, kernel.memory);
  const creator = instantiateQueue(kernel) as SearchExports;
  placement.install();
  creator.setHomeBytes(homeBytes);
  return { kernel, queue: creator.create(threads, placement.arenaEnd, 0), search: creator.createSearch() };
}

/** `awaitOthers` comes between attaching and the first insert. */
function join(task: SearchTask, roots: Roots, thread: number, awaitOthers?: () => void): SearchExports {
  const kernel = instantiateQueue(roots.kernel) as SearchExports;
  kernel.attach(roots.queue, thread, task.threads, kernelSeed(task.seed, task.repetition, thread, "queue"));
  awaitOthers?.();
  new Placement(task.problem, task.kernel.memory).join(kernel, roots.search);
  return kernel;
}

/** In a bad order a search can take exponential time. */
function refuseRunaway({ expectedNodes, runawaySeconds }: SearchTask, start: bigint, processed: number): void {
  if (processed <= RUNAWAY * expectedNodes || secondsSince(start) < runawaySeconds) return;
  throw new Failure(
    "timeout",
    `the search was cut off after ${runawaySeconds}s, at over ${RUNAWAY} times the sequential work. --timeout sets another limit.`,
  );
}

/** Idle threads keep taking turns, so the watchdog hears only of elements that have been dealt with. */
function progressReporter(task: SearchTask, thread: number, kernels: readonly SearchExports[]): () => void {
  const pulse = pulseOf(task.kernel, thread);
  let last = 0;
  return () => {
    if (!pulse) return;
    const done = kernels.reduce((sum, kernel) => sum + kernel.processedCount() + kernel.discardedCount(), 0);
    if (done !== last) pulse();
    last = done;
  };
}

export function searchThread(task: SearchThreadTask): SeatedWork {
  return whileSeated(task.seat, (metered) => {
    const control = new Control(task.control, task.threads);
    const kernel = join(task, task.roots, task.thread, () => control.meet());
    const report = progressReporter(task, task.thread, [kernel]);
    const seconds = metered(() => {
      const start = control.start();
      for (let counted = 0; kernel.search(BATCH); counted = kernel.processedCount()) {
        report();
        const processed = control.addDeletes(kernel.processedCount() - counted);
        refuseRunaway(task, start, processed);
        if (task.thread === 0) task.gauge[0] = processed / task.expectedNodes;
      }
      return secondsSince(start);
    });
    return { seconds, processed: kernel.processedCount(), discarded: kernel.discardedCount() };
  });
}

/** Gives each turn to a virtual thread drawn uniformly at random, until all have seen the search end. */
export function simulateSearch(task: SearchTask & { readonly inSteps: boolean }): Work[] {
  const roots = prepare(task);
  const kernels = Array.from({ length: task.threads }, (_, thread) => join(task, roots, thread));
  const random = generatorFor(task.seed, task.repetition, "scheduler");
  const active = kernels.map((kernel) => (task.inSteps ? steppedTurns(kernel) : kernel.searchTurn));
  const report = progressReporter(task, 0, kernels);
  const start = process.hrtime.bigint();
  for (let turns = 0; active.length > 0; turns++) {
    const index = Math.floor(random() * active.length);
    if (!(active[index] as () => number)()) active.splice(index, 1);
    if (turns % BATCH !== 0) continue;
    report();
    const processed = kernels.reduce((sum, kernel) => sum + kernel.processedCount(), 0);
    refuseRunaway(task, start, processed);
    task.gauge[0] = processed / task.expectedNodes;
  }
  return kernels.map((kernel) => ({
    seconds: 0,
    processed: kernel.processedCount(),
    discarded: kernel.discardedCount(),
  }));
}

/** Gives 0 once the thread has finished. */
function steppedTurns(kernel: SearchExports): () => number {
  let status: number = STATUS.succeeded;
  kernel.prepareSteps();
  return () => {
    status = status >= STATUS.suspended ? kernel.resume() : kernel.startSearchTurn();
    return status;
  };
}

export interface CheckTask {
  readonly problem: Problem;
  readonly memory: WebAssembly.Memory;
  readonly expected: Uint32Array;
}

export function checkAnswer({ problem, memory, expected }: CheckTask): void {
  const { answer } = new Placement(problem, memory);
  let word = 0;
  while (word < answer.length && answer[word] === expected[word]) word++;
  if (word === answer.length) return;
  if (!("graph" in problem))
    throw new Failure("violation", `the search found a profit of ${answer[0]}, but the optimum is ${expected[0]}`);
  const node = word >> 1;
  const { ids } = problem.graph;
  const show = (words: Uint32Array): string => {
    const distance = new BigUint64Array(words.buffer, words.byteOffset + 8 * node, 1)[0];
    return distance === 2n ** 64n - 1n ? "none" : String(distance);
  };
  const id = typeof ids === "number" ? ids + node : ids[node];
  throw new Failure(
    "violation",
    `node ${id} got the distance ${show(answer)}, but sequential Dijkstra gives ${show(expected)}`,
  );
}
