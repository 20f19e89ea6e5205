import { Event } from "../../base/protocol.js";
import { Violation } from "./history.js";

export const isAtomic = (event: Event): boolean => event <= Event.NotSwapped;
export const isAtomicWrite = (event: Event): boolean => event >= Event.Store && event <= Event.Swapped;

/** For each thread, how much of its work is known to have happened before. */
type Clock = number[];

interface Accesses {
  /** When each thread last read and wrote the location, by its own count. 0 is never. */
  readonly reads: Clock;
  readonly writes: Clock;
}

/**
 * Finds plain accesses that no synchronization orders, with vector clocks. A schedule never switches
 * threads between plain accesses, so a race would otherwise pass for an atomic action.
 */
export class RaceMonitor {
  private readonly clocks: Clock[];
  private readonly released = new Map<number, Clock>();
  private readonly accesses = new Map<number, Accesses>();

  constructor(private readonly threads: number) {
    this.clocks = Array.from({ length: threads }, (_, thread) => this.zero().with(thread, 1));
  }

  observe(thread: number, event: number, address: number): void {
    const clock = this.clocks[thread] as Clock;
    if (isAtomic(event)) {
      this.released.get(address)?.forEach((time, other) => {
        clock[other] = Math.max(clock[other] as number, time);
      });
      if (isAtomicWrite(event)) {
        this.released.set(address, clock.slice());
        (clock[thread] as number)++;
      }
    } else if (event === Event.PlainRead || event === Event.PlainWrite) {
      this.access(thread, clock, address, event === Event.PlainWrite);
    }
  }

  private access(thread: number, clock: Clock, address: number, isWrite: boolean): void {
    let accesses = this.accesses.get(address);
    if (!accesses) {
      accesses = { reads: this.zero(), writes: this.zero() };
      this.accesses.set(address, accesses);
    }
    const { reads, writes } = accesses;
    for (let other = 0; other < this.threads; other++) {
      const known = clock[other] as number;
      const hasWritten = (writes[other] as number) > known;
      if (hasWritten || (isWrite && (reads[other] as number) > known)) {
        const theirs = hasWritten ? "wrote" : "read";
        const message = `T${thread} ${isWrite ? "wrote" : "read"} what T${other} ${theirs}, with no synchronization between them`;
        throw new Violation("data races", message);
      }
    }
    (isWrite ? writes : reads)[thread] = clock[thread] as number;
  }

  private zero(): Clock {
    return Array(this.threads).fill(0);
  }
}
