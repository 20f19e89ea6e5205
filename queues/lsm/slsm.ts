// The shared k-LSM on its own (Wimmer, Gruber, Träff and Tsigas: The Lock-free k-LSM Relaxed Priority
// Queue, section 4.1). Lock-free, with a rank error of at most k, and in the paper's variant local ordering.

import { Element, NO_KEY } from "../common/element";
import { parameter } from "../common/host";
import { Thread } from "../common/thread";
import { Allocator, Depots } from "./allocator";
import { SharedWords } from "./array-pointer";
import { SharedLsm } from "./shared";
import { isReleased } from "./variant";

@unmanaged
class Common {
  readonly depots: Depots = new Depots();
  readonly words: SharedWords = new SharedWords();
}

@unmanaged
export class Queue {
  private readonly allocator: Allocator;
  private readonly shared: SharedLsm;
  private readonly retries: bool = !isReleased();

  static create(_expectedSize: u32): usize {
    return changetype<usize>(new Common());
  }

  constructor(shared: usize) {
    const common = changetype<Common>(shared);
    const allocator = new Allocator(common.depots);
    this.allocator = allocator;
    this.shared = new SharedLsm(common.words, allocator, parameter("k"));
  }

  @inline
  insert(element: Element): bool {
    this.shared.insert(element);
    return true;
  }

  /** Fails when the queue is empty, and in the released variant also when another thread takes its choice first. */
  @inline
  deleteMin(): bool {
    return this.remove(this.retries);
  }

  findMin(): bool {
    return this.shared.findBelow(NO_KEY) && Thread.deliver(this.shared.candidate.element);
  }

  size(): u32 {
    return this.allocator.itemCount;
  }

  sweep(): bool {
    return this.remove(true);
  }

  @inline
  private remove(retries: bool): bool {
    let found: bool = false;
    while (!found && this.shared.findBelow(NO_KEY)) {
      found = this.allocator.takeShared(this.shared.candidate);
      if (!retries) break;
    }
    return found;
  }
}
