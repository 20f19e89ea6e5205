// A queue that lives outside the module: each operation is one call to the host (src/engine/bridge/bridge.ts).
// It puts a JavaScript plug-in under the same workloads as every other queue.

import { Arena } from "./common/arena";
import { Element, keyOf, valueIn } from "./common/element";
import { Thread } from "./common/thread";

declare function create(threads: u32, expectedSize: u32): void;

/** The host's successful deletes leave their element at `slot`. */
declare function attach(thread: u32, threads: u32, seed: u32, slot: usize): void;
declare function insert(key: u32, value: u32): bool;
declare function deleteMin(): bool;
declare function sweep(): bool;

@unmanaged
export class Queue {
  private readonly slot: usize = Arena.allocateZeroed(sizeof<Element>());

  static create(expectedSize: u32): usize {
    create(Thread.count, expectedSize);
    return 0;
  }

  constructor(_shared: usize) {
    attach(Thread.id, Thread.count, <u32>Thread.random.next(), this.slot);
  }

  @inline
  insert(element: Element): bool {
    return insert(keyOf(element), valueIn(element));
  }

  @inline
  deleteMin(): bool {
    return deleteMin() && Thread.deliver(load<Element>(this.slot));
  }

  sweep(): bool {
    return sweep() && Thread.deliver(load<Element>(this.slot));
  }
}
