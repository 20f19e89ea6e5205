import { Hint } from "../../queues/common/hints";
import { Slice } from "../../queues/common/slice";

/** The bytes that one prefetch brings. */
const LINE: usize = 64;

@unmanaged
export class Arc {
  target: u32 = 0;
  weight: u32 = 0;

  @inline
  get next(): Arc {
    return changetype<Arc>(changetype<usize>(this) + offsetof<Arc>());
  }
}

/** Adjacency arrays, as src/input/graph/arrays/graph.ts lays them out, and a 64-bit distance per node, all ones if unreached. */
@unmanaged
export class Graph {
  constructor(
    private readonly offsets: usize,
    private readonly arcs: usize,
    readonly distances: Slice<u64>,
  ) {}

  @inline
  prefetchOffset(node: u32): void {
    Hint.willRead(this.offsets + node * sizeof<u32>());
  }

  /** Up to four lines of them. The processor finds the rest of a longer list by itself. */
  @inline
  prefetchArcs(node: u32): void {
    const first = changetype<usize>(this.firstArc(node));
    const bytes = this.degree(node) * offsetof<Arc>();
    Hint.willRead(first);
    if (bytes <= LINE) return;
    Hint.willRead(first + LINE);
    Hint.willRead(first + min<usize>(2 * LINE, bytes));
    Hint.willRead(first + min<usize>(3 * LINE, bytes));
  }

  @inline
  degree(node: u32): u32 {
    return this.offsetOf(node + 1) - this.offsetOf(node);
  }

  /** A node's arcs end where the next node's start. */
  @inline
  firstArc(node: u32): Arc {
    return changetype<Arc>(this.arcs + this.offsetOf(node) * offsetof<Arc>());
  }

  @inline
  private offsetOf(node: u32): u32 {
    return load<u32>(this.offsets + node * sizeof<u32>());
  }
}
