import { Event } from "../../base/protocol.js";
import { Violation } from "./history.js";
import { MOST_VIRTUAL_THREADS as THREADS } from "./scenario.js";

export const isAtomic = (event: Event): boolean => event <= Event.NotSwapped;
export const isAtomicWrite = (event: Event): boolean => event >= Event.Store && event <= Event.Swapped;

// A word's record has three clocks: that of its last atomic write, and when each thread last read and wrote it
// plainly, by its own count. 0 is never.
const RELEASED = 0;
const READS = THREADS;
const WRITES = 2 * THREADS;
const RECORD = 3 * THREADS;

/**
 * Finds plain accesses that no synchronization orders, with vector clocks. A schedule never switches
 * threads between plain accesses, so a race would otherwise pass for an atomic action.
 */
export class RaceMonitor {
  /** For each thread, how much of each one's work is known to have happened before. */
  private readonly clocks = new Int32Array(THREADS * THREADS);

  /** For each word of memory, the number of its record from 1. */
  private readonly numbers: Int32Array;
  private readonly words: number[] = [];
  private records = new Int32Array(64 * RECORD);

  constructor(memoryBytes: number) {
    this.numbers = new Int32Array(memoryBytes / 4);
  }

  reset(): void {
    this.records.fill(0, 0, this.words.length * RECORD);
    for (const word of this.words) this.numbers[word] = 0;
    this.words.length = 0;
    this.clocks.fill(0);
    for (let thread = 0; thread < THREADS; thread++) this.clocks[thread * THREADS + thread] = 1;
  }

  observe(thread: number, event: number, address: number): void {
    if (isAtomic(event)) this.synchronize(thread, this.recordOf(address), isAtomicWrite(event));
    else if (event === Event.PlainRead || event === Event.PlainWrite)
      this.access(thread, this.recordOf(address), event === Event.PlainWrite);
  }

  private synchronize(thread: number, record: number, isWrite: boolean): void {
    const { clocks, records } = this;
    for (let other = 0; other < THREADS; other++) {
      const time = Math.max(clocks[thread * THREADS + other] as number, records[record + RELEASED + other] as number);
      clocks[thread * THREADS + other] = time;
      if (isWrite) records[record + RELEASED + other] = time;
    }
    if (isWrite) (clocks[thread * THREADS + thread] as number)++;
  }

  private access(thread: number, record: number, isWrite: boolean): void {
    const { clocks, records } = this;
    for (let other = 0; other < THREADS; other++) {
      const known = clocks[thread * THREADS + other] as number;
      const hasWritten = (records[record + WRITES + other] as number) > known;
      if (hasWritten || (isWrite && (records[record + READS + other] as number) > known)) {
        const theirs = hasWritten ? "wrote" : "read";
        const message = `T${thread} ${isWrite ? "wrote" : "read"} what T${other} ${theirs}, with no synchronization between them`;
        throw new Violation("data races", message);
      }
    }
    records[record + (isWrite ? WRITES : READS) + thread] = clocks[thread * THREADS + thread] as number;
  }

  private recordOf(address: number): number {
    const word = address >>> 2;
    const number = this.numbers[word] || this.words.push(word);
    this.numbers[word] = number;
    if (number * RECORD > this.records.length) {
      const larger = new Int32Array(2 * this.records.length);
      larger.set(this.records);
      this.records = larger;
    }
    return (number - 1) * RECORD;
  }
}
