import { Atomic } from "../common/atomic";
import { Element } from "../common/element";

export const ENTRY_BYTES: u32 = 16;

/**
 * A block's reference to an item (section 4.4). Several entries may refer to one item.
 *
 * The item itself is just a version counter. The entry is live while the counter still shows the
 * entry's version, and whoever increments it has deleted the element. The element is copied into
 * the entry, so comparisons follow no pointer.
 */
@unmanaged
export class Entry {
  element: Element = 0;
  item: usize = 0;
  version: u32 = 0;

  @inline
  get isLive(): bool {
    return Atomic.peek<u32>(this.item) === this.version;
  }

  /** The entry `count` places further on in the same block. */
  @inline
  plus(count: u32): Entry {
    return changetype<Entry>(changetype<usize>(this) + count * ENTRY_BYTES);
  }

  @inline
  minus(count: u32): Entry {
    return changetype<Entry>(changetype<usize>(this) - count * ENTRY_BYTES);
  }

  @inline
  isAfter(other: Entry): bool {
    return changetype<usize>(this) > changetype<usize>(other);
  }

  @inline
  assign(source: Entry): void {
    v128.store(changetype<usize>(this), v128.load(changetype<usize>(source)));
  }

  /** As `assign`, for a source whose block may be reused meanwhile. The caller validates afterwards. */
  @inline
  assignShared(source: Entry): void {
    this.element = source.sharedElement;
    store<u64>(changetype<usize>(this), Atomic.peek<u64>(changetype<usize>(source) + 8), 8);
  }

  /** The element, read so that a later validation covers it. */
  @inline
  get sharedElement(): Element {
    return Atomic.peek<Element>(changetype<usize>(this));
  }

  /** `isLive`, read so that a later validation covers it. */
  @inline
  get isLiveShared(): bool {
    const reference = Atomic.peek<u64>(changetype<usize>(this) + 8);
    return Atomic.peek<u32>(<usize>reference) === <u32>(reference >> 32);
  }
}
