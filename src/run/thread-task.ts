import { mixOf, type Phase, quotaOf } from "../plan/workloads.js";
import { type Conditions, type Seat, whileSeated } from "../system/seat.js";
import { Control, secondsSince } from "./control.js";
import type { Gauge } from "./gauge.js";
import { type LatencyCounts, LatencyRecorder } from "./latency.js";
import { type Ledger, ledgerSince } from "./ledger.js";
import { Participant, type StressRun } from "./participant.js";
import { type LogRegion, touchLog } from "./thread-log.js";

/**
 * Operations per call into the kernel. The clock is read once per batch. A batch that takes long
 * is followed by a shorter one, so that even a crawling queue ends on time.
 */
const BATCH = { least: 16, most: 1024, longSeconds: 0.002 };

/** One real thread's part in a repetition. */
export interface ThreadTask {
  readonly run: StressRun;
  readonly shared: number;
  readonly thread: number;
  readonly seat: Seat;
  readonly control: SharedArrayBuffer;
  readonly clockOrigin: bigint;
  readonly gauge: Gauge;
  readonly log?: LogRegion;
}

export interface PhaseReport {
  /** From the common start until this thread stopped. */
  readonly seconds: number;
  readonly ledger: Ledger;
}

export interface ThreadReport {
  readonly conditions: Conditions;

  /** Those after the prefill. */
  readonly phases: readonly PhaseReport[];

  /** Everything, the final drain included. */
  readonly ledger: Ledger;
  readonly latency?: LatencyCounts;
}

export function runThread(task: ThreadTask): ThreadReport {
  return whileSeated(task.seat, (metered) => {
    const { run, log, thread } = task;
    const control = new Control(task.control, run.threads);
    const participant = new Participant(run, task.shared, thread, task.clockOrigin);
    if (log) {
      touchLog(run.kernel.memory, log, thread, run.threads);
      participant.exports.openLog(log.start, log.chunkCount);
    }
    const { exports } = participant;
    const latency = run.latency ? new LatencyRecorder(run.kernel.memory, exports) : undefined;
    const plain = log ? exports.runStamped : exports.run;
    const timed = (operations: number): number => {
      const made = exports.runTimed(operations);
      latency?.collect();
      return made;
    };
    const [prefill, ...measured] = run.phases;
    runPhase(task, participant, control, prefill as Phase, plain);
    control.meet();
    const phases = metered(() =>
      measured.map((phase) => runPhase(task, participant, control, phase, latency ? timed : plain)),
    );
    if (log) participant.exports.closeLog();

    const { inserts, deletes } = participant.ledger.read();
    control.addHeld(inserts - deletes);
    control.meet();
    participant.drain(control.addHeld(0));
    return { phases, ledger: participant.ledger.read(), latency: latency?.counts };
  });
}

function runPhase(
  task: ThreadTask,
  { exports, ledger, pulse }: Participant,
  control: Control,
  phase: Phase,
  runBatch: (operations: number) => number,
): PhaseReport {
  const limit = phase.seconds ?? Infinity;
  const before = ledger.read();
  let quota = quotaOf(phase, task.thread, task.run.threads);
  let counted = before.deletes;
  exports.beginPhase(mixOf(phase, task.thread));

  const start = control.start();
  let seconds = 0;
  let done = 0;
  let batch = BATCH.least;
  // Every thread runs at least one batch, however late the system schedules it.
  while (quota > 0 && done < 1) {
    quota -= runBatch(Math.min(batch, quota));
    const now = secondsSince(start);
    batch = now - seconds > BATCH.longSeconds ? Math.max(BATCH.least, batch >> 2) : Math.min(BATCH.most, 2 * batch);
    seconds = now;
    done = seconds / limit;
    // A phase that waits for deletes gets nowhere while they all fail.
    if (phase.deletes === undefined || ledger.deletes > counted) pulse?.();
    if (phase.deletes !== undefined) {
      done = control.addDeletes(ledger.deletes - counted) / phase.deletes;
      counted = ledger.deletes;
    }
    if (task.thread === 0) task.gauge[0] = done;
  }
  return { seconds, ledger: ledgerSince(before, ledger.read()) };
}
