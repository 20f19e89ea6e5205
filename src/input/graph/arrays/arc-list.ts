import { sharedWords } from "../../tables.js";
import type { Graph } from "./graph.js";
import { mix } from "./mix.js";

const PAGE_WORDS = 3 * 2 ** 18;

/** Arcs in the order they come, in pages, so that growing copies nothing. */
export class ArcList {
  count = 0;
  private readonly pages: Uint32Array[] = [];
  private page = new Uint32Array(0);
  private used = 0;

  add(source: number, target: number, weight: number): void {
    if (this.used === this.page.length) {
      this.page = new Uint32Array(PAGE_WORDS);
      this.pages.push(this.page);
      this.used = 0;
    }
    const { page, used } = this;
    page[used] = source;
    page[used + 1] = target;
    page[used + 2] = weight;
    this.used = used + 3;
    this.count++;
  }

  prepend(source: number, target: number, weight: number): void {
    this.pages.unshift(Uint32Array.of(source, target, weight));
    this.count++;
  }

  /** Replaces both ends of every arc. */
  renumber(sourceOf: (node: number) => number, targetOf = sourceOf): void {
    for (const page of this.filledPages()) {
      for (let at = 0; at < page.length; at += 3) {
        page[at] = sourceOf(page[at] as number);
        page[at + 1] = targetOf(page[at + 1] as number);
      }
    }
  }

  /** Replaces every weight, in the order of the arcs. */
  reweigh(weightOf: (weight: number, arc: number) => number): void {
    let arc = 0;
    for (const page of this.filledPages())
      for (let at = 2; at < page.length; at += 3) page[at] = weightOf(page[at] as number, arc++);
  }

  /** Visits the arcs that there are now. */
  forEach(visit: (source: number, target: number, weight: number, arc: number) => void): void {
    let arc = 0;
    for (const page of this.filledPages()) {
      for (let at = 0; at < page.length; at += 3)
        visit(page[at] as number, page[at + 1] as number, page[at + 2] as number, arc++);
    }
  }

  /** Whether each arc has its reverse, by two 32-bit sums of hashes, and how many are loops. */
  symmetry(): { isSymmetric: boolean; loops: number } {
    const sums = new Int32Array(2);
    let loops = 0;
    this.forEach((source, target, weight) => {
      if (source === target) loops++;
      for (let salt = 0; salt < 2; salt++) {
        const start = mix(weight, salt + 1);
        (sums[salt] as number) += mix(mix(start, source), target) - mix(mix(start, target), source);
      }
    });
    return { isSymmetric: sums.every((sum) => sum === 0), loops };
  }

  /** A counting sort by source. The ends lie from `first` on. With `mirrored`, each arc also runs back. */
  toGraph(nodeCount: number, first: number, mirrored: boolean): Omit<Graph, "ids" | "names"> {
    // One place further on than usual, so that filling a node's arcs leaves the next node's offset.
    const offsets = sharedWords(nodeCount + 2);
    const arcs = sharedWords(2 * this.count * (mirrored ? 2 : 1));
    for (const page of this.filledPages()) countDegrees(page, offsets, 2 - first, mirrored);
    for (let node = 2; node < offsets.length; node++) (offsets[node] as number) += offsets[node - 1] as number;
    for (const page of this.filledPages()) distribute(page, offsets, arcs, first, mirrored);
    return { nodeCount, offsets: offsets.subarray(0, nodeCount + 1), arcs };
  }

  private filledPages(): Uint32Array[] {
    return this.pages.map((page) => (page === this.page ? page.subarray(0, this.used) : page));
  }
}

function countDegrees(page: Uint32Array, degrees: Uint32Array, shift: number, mirrored: boolean): void {
  for (let at = 0; at < page.length; at += 3) {
    (degrees[(page[at] as number) + shift] as number)++;
    if (mirrored) (degrees[(page[at + 1] as number) + shift] as number)++;
  }
}

function distribute(
  page: Uint32Array,
  offsets: Uint32Array,
  arcs: Uint32Array,
  first: number,
  mirrored: boolean,
): void {
  const place = (source: number, target: number, weight: number): void => {
    const arc = 2 * (offsets[source + 1] as number)++;
    arcs[arc] = target;
    arcs[arc + 1] = weight;
  };
  for (let at = 0; at < page.length; at += 3) {
    const source = (page[at] as number) - first;
    const target = (page[at + 1] as number) - first;
    place(source, target, page[at + 2] as number);
    if (mirrored) place(target, source, page[at + 2] as number);
  }
}
