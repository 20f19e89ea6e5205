import { Atomic } from "../common/atomic";

const LOCKED: u64 = 1;

/**
 * A try-lock and the cached minimum of the queue it guards, in one word, so that a single store
 * both publishes the new minimum and unlocks.
 */
@unmanaged
export class Guard {
  /** The minimum key, or `NO_KEY`, shifted left by one. The low bit is the lock. */
  word: u64 = 0;

  /** As of the last release. Needs no lock, and may be out of date by the time it is used. */
  @inline
  get minimum(): u64 {
    return Atomic.load<u64>(changetype<usize>(this)) >> 1;
  }

  /** For the thread that holds the lock. */
  @inline
  get heldMinimum(): u64 {
    return this.word >> 1;
  }

  /** Fails only if another thread held the lock at some point during the call. */
  @inline
  tryAcquire(): bool {
    const address = changetype<usize>(this);
    const word = Atomic.load<u64>(address);
    return (word & LOCKED) === 0 && Atomic.compareAndSet<u64>(address, word, word | LOCKED);
  }

  @inline
  release(minimum: u64): void {
    Atomic.release<u64>(changetype<usize>(this), minimum << 1);
  }
}
