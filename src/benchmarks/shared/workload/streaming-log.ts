import { Kind, RECORD_BYTES } from "../../../base/protocol.js";
import type { QueueExports } from "../../../engine/wasm/instance.js";
import type { OperationSink } from "../ranks/sink.js";

export const RECORD_WORDS = RECORD_BYTES / 4;

/** The log must be read at least this often. */
export const TURNS_PER_READING = 4096;

/** In one turn an operation can end, and another begin and end. */
const RECORDS = 3 * (TURNS_PER_READING + 1);

/** The one log of all virtual threads, at the end of the memory. Its order is the order of events. */
export class StreamingLog {
  /** Successful deletes passed on so far. */
  deletes = 0;
  readonly start: number;
  private readonly words: Uint32Array;
  private readonly returns: ReturnOrder | undefined;
  private readonly sink: OperationSink;
  private rewind: QueueExports["rewindLog"] = () => this.start;

  constructor(memory: WebAssembly.Memory, sink: OperationSink, operationsOverlap: boolean) {
    this.start = memory.buffer.byteLength - RECORDS * RECORD_BYTES;
    this.words = new Uint32Array(memory.buffer, this.start, RECORDS * RECORD_WORDS);
    this.returns = operationsOverlap ? new ReturnOrder(sink) : undefined;
    this.sink = this.returns ?? sink;
  }

  attach(threads: readonly QueueExports[]): void {
    const first = threads[0] as QueueExports;
    const log = first.createStreamingLog(this.start);
    for (const thread of threads) thread.joinLog(log);
    this.rewind = first.rewindLog;
  }

  /** Empties the log into the sink. What follows the `deleteLimit`th successful delete is dropped. */
  read(deleteLimit: number): void {
    const { words, sink } = this;
    const end = ((this.rewind(this.start) >>> 0) - this.start) / 4;
    for (let at = 0; at < end && this.deletes < deleteLimit; at += RECORD_WORDS) {
      const kind = words[at + 2];
      const operand = words[at + 3] as number;
      if (kind === Kind.Insert) {
        sink.insert(operand);
      } else if (kind === Kind.Delete) {
        sink.delete(operand);
        this.deletes++;
      } else if (kind === Kind.FailedDelete) {
        sink.failedDelete();
      } else {
        this.returns?.insertEnded(operand, kind === Kind.InsertReturned);
      }
    }
  }
}

/** Holds each insert back until it has returned, or until a delete has found its element. */
class ReturnOrder implements OperationSink {
  /** The keys of the inserts in flight, by the order in which they started. */
  private readonly inFlight = new Map<number, number>();

  /** By that order, each insert's place among those passed on. */
  private places = new Int32Array(2 ** 16);
  private started = 0;
  private passedOn = 0;

  constructor(private readonly sink: OperationSink) {}

  insert(key: number): void {
    if (this.started === this.places.length) {
      const places = new Int32Array(2 * this.started);
      places.set(this.places);
      this.places = places;
    }
    this.inFlight.set(this.started++, key);
  }

  insertEnded(index: number, isAccepted: boolean): void {
    const key = this.inFlight.get(index);
    if (key === undefined) return;
    this.inFlight.delete(index);
    this.places[index] = isAccepted ? this.passedOn++ : -1;
    if (isAccepted) this.sink.insert(key);
  }

  delete(index: number): void {
    this.insertEnded(index, true);
    this.sink.delete(index < this.started ? (this.places[index] as number) >>> 0 : index);
  }

  failedDelete(): void {
    this.sink.failedDelete();
  }
}
