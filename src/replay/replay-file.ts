import { NumberWriter } from "../output/number-writer.js";
import type { QualityMetrics, Result } from "../result/document.js";
import { readLog } from "./log-reader.js";
import { qualityMetrics } from "./metrics.js";

const COMMA = 0x2c;
const NEWLINE = 0x0a;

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
  const { skewedDeletes, ...replay } = await readLog(file, { onDelete, onProgress });
  const metrics = { ...qualityMetrics([replay]), skewedDeletes };
  csv?.close();
  const subject = skewedDeletes === 1 ? "1 delete stood before its" : `${skewedDeletes} deletes stood before their`;
  const warnings =
    skewedDeletes > 0 ? [`${subject} insert (clock skew). The inserts up to it were applied first.`] : [];
  const unknown = { queue: null, params: {}, threads: null, mode: null };
  return { benchmark: "replay", ...unknown, config: { file }, metrics, labels: [], warnings };
}
