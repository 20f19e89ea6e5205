import type { Interleaving } from "../plan/stress.js";
import { expectedSize, mixOf, type Phase, quotaOf } from "../plan/workloads.js";
import type { Replay } from "../replay/replayer.js";
import type { Gauge } from "./gauge.js";
import { requireConservation, sumLedgers } from "./ledger.js";
import { Participant, type StressRun } from "./participant.js";
import { QualitySink } from "./quality-sink.js";
import { instantiateQueue } from "./queue-kernel.js";
import { generatorFor } from "./seeds.js";
import { StreamingLog, TURNS_PER_READING } from "./streaming-log.js";
import { SteppedThread, type VirtualThread, WholeThread } from "./virtual-thread.js";

/** A stall begins once this share of the deletes is done. */
const STALL_AFTER = 0.1;

export interface SimulationTask extends Interleaving {
  readonly run: StressRun;
  readonly gauge: Gauge;
  readonly logPath?: string;
}

export function simulate(task: SimulationTask): Replay {
  return new Simulation(task).complete();
}

/** Gives each turn to a virtual thread drawn uniformly at random. */
class Simulation {
  private readonly participants: Participant[];
  private readonly threads: VirtualThread[];
  private readonly random: () => number;
  private readonly sink: QualitySink;
  private readonly log: StreamingLog;
  private readonly pulse: Participant["pulse"];
  private lastProgress = 0;

  constructor(private readonly task: SimulationTask) {
    const { run } = task;
    const inSteps = task.interleave === "steps";
    this.random = generatorFor(run.seed, run.repetition, "scheduler");
    const operations = run.phases.reduce((sum, phase) => sum + (phase.operations ?? 2 * (phase.deletes ?? 0)), 0);
    this.sink = new QualitySink(operations, task.logPath);
    this.log = new StreamingLog(run.kernel.memory, this.sink, inSteps);
    const shared = instantiateQueue(run.kernel).create(run.threads, this.log.start, expectedSize(run.phases));
    this.participants = Array.from({ length: run.threads }, (_, thread) => new Participant(run, shared, thread));
    this.pulse = this.participants[0]?.pulse;
    this.log.attach(this.participants.map(({ exports }) => exports));
    this.threads = this.participants.map(({ exports }) =>
      inSteps ? new SteppedThread(exports) : new WholeThread(exports),
    );
  }

  complete(): Replay {
    const [prefill, ...phases] = this.task.run.phases;
    this.prefill(prefill as Phase);
    for (const phase of phases) this.runPhase(phase);
    const ledgers = () => this.participants.map(({ ledger }) => ledger.read());
    const { inserts, deletes } = sumLedgers(ledgers());
    for (const participant of this.participants) participant.drain(inserts - deletes);
    requireConservation(ledgers());
    return this.sink.finish();
  }

  /** Whole inserts in turn, so that both ways of interleaving start from the same queue. */
  private prefill(phase: Phase): void {
    const { participants } = this;
    for (const [thread, { exports }] of participants.entries()) exports.beginPhase(mixOf(phase, thread));
    for (let done = 0; done < (phase.operations ?? 0); done++) {
      (participants[done % participants.length] as Participant).exports.runOrdered(1);
      this.pulse?.();
      if (done % TURNS_PER_READING === 0) this.log.read(Infinity);
    }
    this.log.read(Infinity);
  }

  private runPhase(phase: Phase): void {
    const target = phase.deletes ?? Infinity;
    for (const [id, thread] of this.threads.entries()) {
      thread.begin(mixOf(phase, id), quotaOf(phase, id, this.threads.length));
    }
    const active = this.threads.slice();
    let { stallSteps = 0 } = this.task;
    while (active.length > 0 && this.log.deletes < target) {
      if (stallSteps > 0 && this.log.deletes >= STALL_AFTER * target) {
        (this.threads[0] as SteppedThread).stall(stallSteps);
        stallSteps = 0;
      }
      this.runTurns(active, target);
      this.task.gauge[0] = this.log.deletes / target;
      if (this.pulse && this.hasProgressed(phase)) this.pulse();
    }
    for (const thread of active) thread.finishUp();
    while (active.length > 0) this.runTurns(active, target);
  }

  /** Turns go on in a deadlock too, so what counts is the operations that bring the phase to its end. */
  private hasProgressed({ deletes }: Phase): boolean {
    const before = this.lastProgress;
    this.lastProgress =
      deletes === undefined
        ? sumLedgers(this.participants.map(({ ledger }) => ledger.read())).inserts
        : this.log.deletes;
    const [first] = this.threads;
    return this.lastProgress !== before || (first instanceof SteppedThread && first.isStalled);
  }

  private runTurns(active: VirtualThread[], target: number): void {
    const turns = Math.min(TURNS_PER_READING, Math.ceil(STALL_AFTER * target));
    for (let left = turns; left > 0 && active.length > 0; left--) {
      const index = Math.floor(this.random() * active.length);
      if (!(active[index] as VirtualThread).takeTurn()) active.splice(index, 1);
    }
    this.log.read(target);
  }
}
