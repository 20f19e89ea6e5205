import { NumberWriter } from "../output/number-writer.js";
import type { QualityMetrics, Result } from "../result/document.js";
import { readLog } from "./log-reader.js";
import { qualityMetrics } from "./metrics.js";

const COMMA = 0x2c;
const NEWLINE = 0x0a;

type ReplayedLog = Awaited<ReturnType<typeof readLog>>;

function skewWarnings({ skewedDeletes }: ReplayedLog): string[] {
  const subject = skewedDeletes === 1 ? "1 delete stood before its" : `${skewedDeletes} deletes stood before their`;
  return skewedDeletes > 0 ? [`${subject} insert (clock skew). The inserts up to it were applied first.`] : [];
}

function resultOf(logs: readonly ReplayedLog[], config: object, warnings: string[]): Result<QualityMetrics> {
  const skewedDeletes = logs.reduce((sum, log) => sum + log.skewedDeletes, 0);
  const metrics = { ...qualityMetrics(logs), skewedDeletes };
  const unknown = { queue: null, params: {}, threads: null, mode: null };
  return { benchmark: "replay", ...unknown, config, metrics, labels: [], warnings };
}

/** Replays a log file. With a `csvPath`, writes a row there for each delete. */
export async function replayFile(
  file: string,
  csvPath?: string,
  onProgress?: (fraction: number) => void,
): Promise<Result<QualityMetrics>> {
  const csv = csvPath === undefined ? undefined : new NumberWriter(csvPath);
  csv?.prepend("rank_error,delay\n");
  const onDelete =
    csv &&
    ((rankError: number, delay: number): void => {
      csv.number(rankError, COMMA);
      csv.number(delay, NEWLINE);
    });
  const log = await readLog(file, { onDelete, onProgress });
  csv?.close();
  return resultOf([log], { file }, skewWarnings(log));
}

/** Replays several logs as the repetitions of one result. Progress is a fraction of them all. */
export async function replayFiles(
  files: readonly string[],
  onProgress?: (file: string, fraction: number) => void,
): Promise<Result<QualityMetrics>> {
  const logs: ReplayedLog[] = [];
  const warnings: string[] = [];
  for (const [done, file] of files.entries()) {
    const log = await readLog(file, { onProgress: (fraction) => onProgress?.(file, (done + fraction) / files.length) });
    logs.push(log);
    warnings.push(...skewWarnings(log).map((warning) => `${file}: ${warning}`));
  }
  return resultOf(logs, { files, reps: files.length }, warnings);
}
