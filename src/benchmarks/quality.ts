import { sequentialBound } from "../catalog/lookup.js";
import { Failure } from "../errors.js";
import type { StressConfig, StressPoint } from "../plan/stress.js";
import { entryFor } from "../plugin/registry.js";
import { qualityMetrics } from "../replay/metrics.js";
import type { Replay } from "../replay/replayer.js";
import type { QualityMetrics } from "../result/document.js";
import type { Benchmark, Sample } from "../run/execute.js";
import { prepareRun, runOnThreads, runSimulated, warmUp } from "../run/repetition.js";
import { reserveLog } from "../run/thread-log.js";

/** With a `logPath`, the run's operations are also written there. */
export function quality(logPath?: string): Benchmark<StressConfig, Replay & Sample, QualityMetrics> {
  return {
    oversubscription: "rank error will mostly reflect the OS scheduler. Try --simulate.",
    warmUp,

    async measure(crew, point, repetition, gauge) {
      if (point.mode === "simulated") {
        const replay = await runSimulated(crew, point, repetition, gauge, logPath);
        if (point.config.interleave !== "steps") requireBound(point, replay);
        return replay;
      }
      const run = prepareRun(crew, point, repetition);
      const { memory } = run.kernel;
      const log = reserveLog(memory, point.config, point.threads, crew.machine.cores);
      const { conditions } = await runOnThreads(crew, run, gauge, log);
      const deleteLimit = point.config.deletes ?? Infinity;
      return { ...(await crew.runOne("replay", { memory, log, deleteLimit, logPath })), conditions };
    },

    summarize(point, samples) {
      const metrics = qualityMetrics(samples);
      const omitted = `the log omits ${metrics.failedDeletes} failed deletes, which its format cannot express`;
      const pool = `${point.queue} is a pool: it ignores keys, so its figures show what having no priority costs`;
      const warnings = [
        ...(entryFor(point).guarantees.order === "priority" ? [] : [pool]),
        ...(logPath !== undefined && metrics.failedDeletes > 0 ? [omitted] : []),
      ];
      return { metrics, warnings };
    },
  };
}

/** When operations do not overlap, the replay is exact, so a queue's bound must hold in it. */
function requireBound(point: StressPoint, replay: Replay): void {
  const bound = sequentialBound(entryFor(point), point.params, point.threads);
  if (replay.rankError.max > bound) {
    throw new Failure("violation", `rank error reached ${replay.rankError.max}, but the queue's bound is ${bound}`);
  }
}
