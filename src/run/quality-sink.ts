import { Failure } from "../errors.js";
import { LogWriter } from "../replay/log-writer.js";
import { type Replay, Replayer } from "../replay/replayer.js";
import { type LogRegion, mergeLog, type OperationSink } from "./thread-log.js";

/** Replays a run's operations as they come, and writes them to a log file if there is one. */
export class QualitySink implements OperationSink {
  private readonly replayer: Replayer;
  private readonly writer: LogWriter | undefined;

  /** `operations` is a guess at how many there will be. */
  constructor(operations: number, logPath: string | undefined) {
    this.replayer = new Replayer(operations);
    this.writer = logPath === undefined ? undefined : new LogWriter(logPath);
  }

  insert(key: number): void {
    this.replayer.insert(key, 0);
    this.writer?.insert(key);
  }

  delete(index: number): void {
    if (!this.replayer.delete(index)) {
      throw new Failure("violation", "the queue returned an element twice, or one that nobody inserted");
    }
    this.writer?.delete(index);
  }

  /** The log format has no way to write this. */
  failedDelete(): void {
    this.replayer.failedDelete();
  }

  finish(): Replay {
    this.writer?.close();
    return this.replayer.finish();
  }
}

export interface ReplayTask {
  readonly memory: WebAssembly.Memory;
  readonly log: LogRegion;
  readonly deleteLimit: number;
  readonly logPath?: string;
}

/** Replays what real threads have logged. */
export function replayThreadLog({ memory, log, deleteLimit, logPath }: ReplayTask): Replay {
  const sink = new QualitySink(2 * deleteLimit, logPath);
  mergeLog(memory, log, deleteLimit, sink);
  return sink.finish();
}
