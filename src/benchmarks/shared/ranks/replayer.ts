import { availableParallelism } from "node:os";
import { Failure } from "../../../base/errors.js";
import { LIMITS } from "../../../base/limits.js";
import { type Counts, Tally } from "../../../results/statistics/tally.js";
import { COUNT, DELETES, INSERTS_SO_FAR, REQUEST_WORDS } from "./analysis.js";
import { Pipeline } from "./pipeline.js";

/** From about this many operations, a second thread saves more than it takes to start. */
const LONG_REPLAY = 3e6;

/** It survives postMessage. `rankError` counts failed deletes too, and `delay` does not. */
export interface Replay {
  readonly inserts: number;
  readonly rankError: Counts;
  readonly delay: Counts;
}

/** Computes rank error and delay from operations in time order, in O(log n) each. */
export class Replayer {
  inserts = 0;
  private size = 0;

  /** A bit for each insert, set while its element is present. */
  private readonly present = new Int32Array(Math.ceil(LIMITS.loggedInserts / 32));
  private readonly rankError = new Tally();
  private readonly delay = new Tally();

  private readonly pipeline: Pipeline;
  private batch: Uint32Array;
  private words = 0;
  private deletes = 0;

  /** `operations` is a guess at how many there will be. `onDelete` hears of each successful delete, in order, though not at once. */
  constructor(
    operations: number,
    private readonly onDelete?: (rankError: number, delay: number) => void,
  ) {
    this.pipeline = new Pipeline(operations >= LONG_REPLAY && availableParallelism() > 1, (batch) =>
      this.collect(batch),
    );
    this.batch = this.pipeline.current;
  }

  /** Takes the two 32-bit halves of the key. */
  insert(low: number, high: number): void {
    const index = this.inserts++;
    if (index >= LIMITS.loggedInserts) {
      throw new Failure("limit", `the run made more than ${LIMITS.loggedInserts} inserts. Lower --deletes.`);
    }
    (this.present[index >>> 5] as number) |= 1 << index;
    this.size++;
    this.request(low, high, index, 0);
  }

  /** Deletes the element of the `index`th insert. False, with no effect, if it is not present. */
  delete(index: number): boolean {
    if (index >= this.inserts || ((this.present[index >>> 5] as number) & (1 << index)) === 0) return false;
    (this.present[index >>> 5] as number) ^= 1 << index;
    this.size--;
    this.deletes++;
    this.request(0, 0, index, 1);
    return true;
  }

  failedDelete(): void {
    this.rankError.record(this.size);
  }

  finish(): Replay {
    this.submit();
    this.pipeline.close();
    return { inserts: this.inserts, rankError: this.rankError.counts, delay: this.delay.counts };
  }

  private request(low: number, high: number, index: number, isDelete: number): void {
    const { batch, words: at } = this;
    batch[at] = low;
    batch[at + 1] = high;
    batch[at + 2] = index;
    batch[at + 3] = isDelete;
    this.words = at + REQUEST_WORDS;
    if (this.words === COUNT) this.submit();
  }

  private submit(): void {
    this.batch[COUNT] = this.words / REQUEST_WORDS;
    this.batch[DELETES] = this.deletes;
    this.batch[INSERTS_SO_FAR] = this.inserts;
    this.pipeline.submit();
    this.batch = this.pipeline.current;
    this.words = 0;
    this.deletes = 0;
  }

  private collect(batch: Uint32Array): void {
    for (let at = 0, end = 2 * (batch[DELETES] as number); at < end; at += 2) {
      const rankError = batch[at] as number;
      const delay = batch[at + 1] as number;
      this.rankError.record(rankError);
      this.delay.record(delay);
      this.onDelete?.(rankError, delay);
    }
  }
}
