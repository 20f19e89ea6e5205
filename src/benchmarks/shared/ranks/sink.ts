import { Failure } from "../../../base/errors.js";
import { LogWriter } from "../../../input/log-writer.js";
import { type Replay, Replayer } from "./replayer.js";

/** Where operations go in time order. A delete names its element by counting inserts from 0. */
export interface OperationSink {
  insert(key: number): void;
  delete(index: number): void;
  failedDelete(): void;
}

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
