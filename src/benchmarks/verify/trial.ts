import { Event, Status } from "../../base/protocol.js";
import type { SteppedExports } from "../../engine/wasm/instance.js";
import type { Claims } from "./claims.js";
import { Dice } from "./dice.js";
import { type Operation, Violation } from "./history.js";
import { isAtomicWrite, RaceMonitor } from "./race-monitor.js";
import type { Rig } from "./rig.js";
import type { Call, Scenario } from "./scenario.js";
import { randomScheduler, type Scheduler } from "./schedulers.js";
import type { Trace } from "./trace.js";

/** After this many steps in which no operation has finished, every thread gets its fair share. */
const PATIENCE = 400;

/** After this many more, per element that could need moving and overall, the threads are stuck. */
const STUCK = { perElement: 100, overall: 10_000 };

/** An operation that runs alone and reports this many events is stuck. */
const STUCK_ALONE = 500_000;

export interface TrialResult {
  /** The call that took each step, up to where the run became unfair. Replaying their threads repeats it. */
  readonly schedule: readonly Call[];
  readonly steps: number;
  readonly violation?: Violation;
}

interface Runner {
  readonly kernel: SteppedExports;

  /** The calls still to finish, last first. */
  readonly calls: Call[];

  /** When the current call started, or −1. */
  start: number;
  steps: number;
}

/** One scenario under one schedule: setup, concurrent part, drain, and then the verdict. */
export class Trial {
  private readonly history: Operation[] = [];
  private readonly schedule: Call[] = [];
  private runners: Runner[] = [];
  private races: RaceMonitor | undefined;
  private time = 0;
  private steps = 0;

  private current = 0;
  private eventsInStep = 0;
  private hasWaited = false;
  private isBeforeSwap = false;
  private lastWrite = 0;
  private lastFinish = 0;

  constructor(
    private readonly rig: Rig,
    private readonly scenario: Scenario,
    private readonly claims: Claims,
    private readonly trace?: Trace,
  ) {}

  run(scheduler: Scheduler): TrialResult {
    try {
      const { calls, setup, threads } = this.scenario;
      this.runners = this.rig
        .open(this.scenario, (event, address, high, low) => this.observe(event, address, high, low))
        .map((kernel, id) => ({
          kernel,
          calls: calls.filter(({ thread }) => thread === id).reverse(),
          start: -1,
          steps: 0,
        }));
      for (const call of setup) this.performAlone(call);
      this.trace?.enter("concurrent");
      this.races = new RaceMonitor(threads);
      this.hasWaited = false;
      this.interleave(scheduler);
      this.races = undefined;
      this.trace?.enter("drain");
      this.drain();
      this.claims.judge(this.history, true);
      return { schedule: this.schedule, steps: this.steps };
    } catch (error) {
      return { schedule: this.schedule, steps: this.steps, violation: this.asViolation(error) };
    }
  }

  private asViolation(error: unknown): Violation {
    if (error instanceof Violation) return error;
    // Unbounded recursion shows as a RangeError.
    if (!(error instanceof WebAssembly.RuntimeError || error instanceof RangeError)) throw error;
    return new Violation("memory", `T${this.current} trapped: ${error.message}`);
  }

  private observe(event: number, address: number, high: number, low: number): void {
    if (event === Event.Wait) this.hasWaited = true;
    if (isAtomicWrite(event)) this.lastWrite = this.steps;
    if (this.races) this.trace?.event(this.current, event, address, high, low);
    try {
      this.rig.monitor.observe(event, address, low);
      this.races?.observe(this.current, event, address);
      if (++this.eventsInStep > STUCK_ALONE)
        throw new Violation("termination", `T${this.current} never finishes, even alone`);
    } catch (violation) {
      this.trace?.markFault(this.current);
      throw violation;
    }
  }

  private performAlone(call: Call, remove: "deleteMin" | "sweep" = "deleteMin"): boolean {
    const runner = this.activate(call.thread);
    this.begin(runner, call);
    const succeeded = (call.key === null ? runner.kernel[remove]() : runner.kernel.insert(call.key, call.id)) !== 0;
    // A sweep that fails speaks only for its thread's share, so it is no failed delete.
    if (succeeded || remove === "deleteMin") this.finish(runner, call, succeeded);
    return succeeded;
  }

  /** A queue that yields more than went in has already failed, so the drain stops there. */
  private drain(): void {
    let limit = this.history.length + 1;
    for (const remove of ["deleteMin", "sweep"] as const) {
      for (let thread = 0; thread < this.runners.length; thread++) {
        while (limit > 0 && this.performAlone({ id: -1, thread, key: null }, remove)) limit--;
      }
    }
  }

  private interleave(scheduler: Scheduler): void {
    const { freeze, seed, setup, calls } = this.scenario;
    const limit = PATIENCE + STUCK.overall + STUCK.perElement * (setup.length + calls.length);
    let fair: Scheduler | undefined;
    let isFrozen = false;
    while (true) {
      const unfinished = this.runners.flatMap(({ calls }, thread) => (calls.length > 0 ? thread : []));
      if (unfinished.length === 0) return;
      const freezes = freeze !== undefined && (this.runners[freeze.thread] as Runner).steps >= freeze.after;
      const others = unfinished.filter((thread) => !freezes || thread !== freeze.thread);
      if (freezes && isFrozen !== (others.length > 0 && others.length < unfinished.length)) {
        isFrozen = !isFrozen;
        this.trace?.note(freeze.thread, isFrozen ? "is frozen here" : "thaws");
      }

      const idle = this.steps - this.lastFinish;
      if (idle > limit) throw this.stuck(isFrozen, others);
      if (idle > PATIENCE) fair ??= randomScheduler(new Dice(seed), 1);
      const { current, hasWaited, isBeforeSwap } = this;
      const hasFinished = idle === 0;
      const thread = (fair ?? scheduler)(isFrozen ? others : unfinished, {
        thread: current,
        hasWaited,
        hasFinished,
        isBeforeSwap,
      });
      if (!fair) this.schedule.push((this.runners[thread] as Runner).calls.at(-1) as Call);
      this.step(thread);
    }
  }

  private step(thread: number): void {
    const runner = this.activate(thread);
    const { kernel } = runner;
    const call = runner.calls.at(-1) as Call;
    const isStarting = runner.start < 0;
    this.steps++;
    runner.steps++;
    if (isStarting) this.begin(runner, call);
    let status: number;
    if (!isStarting) status = kernel.resume();
    else status = call.key === null ? kernel.startDelete() : kernel.startInsert(call.key, call.id);
    this.isBeforeSwap = status === Status.SuspendedBeforeSwap;
    if (status >= Status.Suspended) return;
    runner.calls.pop();
    this.finish(runner, call, status === Status.Succeeded);
  }

  private activate(thread: number): Runner {
    this.current = thread;
    this.eventsInStep = 0;
    this.hasWaited = false;
    return this.runners[thread] as Runner;
  }

  private begin(runner: Runner, call: Call): void {
    runner.start = this.time++;
    this.trace?.begin(call);
  }

  private finish(runner: Runner, { thread, key, id }: Call, succeeded: boolean): void {
    const { kernel, start } = runner;
    const operation: Operation = {
      thread,
      kind: key !== null ? "insert" : succeeded ? "delete" : "failed",
      key: key ?? kernel.removedKey() >>> 0,
      value: key !== null ? id : kernel.removedValue() >>> 0,
      start,
      end: this.time++,
    };
    // A refused insert has no effect, so its element must never come out.
    const isRefused = key !== null && !succeeded;
    if (!isRefused) this.history.push(operation);
    this.trace?.finish(operation, isRefused);
    runner.start = -1;
    this.lastFinish = this.steps;
  }

  private stuck(isFrozen: boolean, threads: readonly number[]): Violation {
    const names = threads.map((thread) => `T${thread}`).join(" and ");
    if (isFrozen) {
      return new Violation(
        "non-blocking progress",
        `${names} cannot finish while T${this.scenario.freeze?.thread} is frozen`,
      );
    }
    return this.steps - this.lastWrite > PATIENCE
      ? new Violation("termination", "deadlock: no unfinished thread writes anything any more")
      : new Violation("termination", "livelock: threads keep writing, but no operation finishes");
  }
}
