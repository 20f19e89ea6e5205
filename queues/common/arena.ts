import { Event } from "../../src/base/protocol";
import { Atomic } from "./atomic";
import { fault } from "./host";
import { Probe } from "./probe";

/** Two 64-byte lines, because adjacent-line prefetchers move them in pairs. */
export const CACHE_LINE: usize = 128;

/** The smallest page that the system maps. */
export const SMALL_PAGE: u32 = 4096;

// The first WebAssembly page holds constant data, which each new instance writes again.
const TOP: usize = 65536;
const LIMIT: usize = TOP + 8;

const FIRST_BLOCK: usize = TOP + CACHE_LINE;

/**
 * A wait-free bump allocator over the shared memory. It never frees: a `Pool` recycles nodes.
 *
 * Every allocation starts on a cache line and is padded to one, so two never share a line.
 * `new` on an `@unmanaged` class allocates here too.
 */
export class Arena {
  // Memory that the calling thread has set aside for itself.
  private static ownStart: usize = 0;
  private static ownEnd: usize = 0;

  /** Forgets all allocations. Runs before any other thread attaches. */
  static reset(limit: u64): void {
    store<u64>(TOP, FIRST_BLOCK);
    store<u64>(LIMIT, limit);
  }

  /** The contents are undefined, and no page is touched. */
  static allocate(bytes: u64): usize {
    const padded = Arena.padded(bytes);
    if (Arena.ownEnd !== 0 && padded <= <u64>(Arena.ownEnd - Arena.ownStart)) {
      Arena.ownStart += <usize>padded;
      return Arena.ownStart - <usize>padded;
    }
    const start = Atomic.add<u64>(TOP, padded);
    if (start + padded > load<u64>(LIMIT)) fault("queue-full");
    Probe.tell(Event.Reserved, <usize>start, padded);
    return <usize>start;
  }

  /** The calling thread's next allocations come from this range, as far as they fit. */
  static prefer(start: usize, end: usize): void {
    Arena.ownStart = start;
    Arena.ownEnd = end;
  }

  static allocateZeroed(bytes: u64): usize {
    const start = Arena.allocate(bytes);
    memory.fill(start, 0, <usize>bytes);
    return start;
  }

  @inline
  static padded(bytes: u64): u64 {
    return (bytes + CACHE_LINE - 1) & ~(<u64>CACHE_LINE - 1);
  }

  /** The address up to which memory has been handed out. */
  static get top(): u64 {
    return load<u64>(TOP);
  }
}

/** The allocator behind `new`. The build installs it as the runtime's `__alloc`. */
export function allocateObject(bytes: usize): usize {
  return Arena.allocateZeroed(bytes);
}
