import { DecimalScale } from "../../decimals.js";
import type { Scanner } from "../../scanner.js";
import type { ArcList } from "../arrays/arc-list.js";
import { LARGEST_WEIGHT } from "../arrays/graph.js";
import type { ReadOptions } from "./read-options.js";

const PAGE = 2 ** 16;

/** A chosen scale that changes a weight by more than this share gets a warning. */
const TOLERANCE = 1e-3;

/** Turns a file's weights into the whole numbers that the search takes. */
export class FileWeights {
  /** While this holds, a 32-bit weight needs no `convert`. */
  isPlain: boolean;
  chosenScale: number | undefined;

  /** From the first fraction on, weights wait here until all are known. */
  private readonly pages: Float64Array[] = [];
  private held = 0;
  private largest = 0;
  private readonly scale = new DecimalScale();
  private zeroed = 0;
  private distorted = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly options: ReadOptions,
  ) {
    this.isPlain = options.weightScale === undefined && options.weights === undefined;
  }

  /** Gives what to store with the next arc. */
  convert(weight: number): number {
    const { weightScale, weights } = this.options;
    if (weights !== undefined) return 1;
    if (weight < 0) {
      throw this.scanner.error(
        `the weight ${weight} is negative, which Dijkstra's algorithm cannot handle. --weights unit or --weights random:1..255 replaces the weights.`,
      );
    }
    const scaled = Math.round(weight * (weightScale ?? 1));
    if (!(scaled <= LARGEST_WEIGHT)) {
      throw this.scanner.error(
        `the weight ${scaled} is above 2^32 − 1. A smaller --weight-scale multiplies all weights down.`,
      );
    }
    if (weightScale === undefined) return this.hold(weight);
    if (scaled === 0 && weight > 0) this.zeroed++;
    return scaled;
  }

  /** Scales the weights that have waited, and gives any warning. */
  finish(arcs: ArcList): string | undefined {
    if (this.held > 0) this.rescale(arcs);
    const scale = this.chosenScale ?? this.options.weightScale;
    const loss =
      this.zeroed > 0
        ? `${this.zeroed} of ${arcs.count} weights were rounded to 0`
        : this.distorted > 0 && `${this.distorted} of ${arcs.count} weights changed by over ${100 * TOLERANCE}%`;
    if (!loss) return undefined;
    return this.chosenScale === undefined
      ? `${loss} by --weight-scale ${scale}. Raise it, or leave it out to have one chosen.`
      : `${loss} at a scale of ${scale}, the most that the largest allows. --weights replaces them.`;
  }

  get description(): string | undefined {
    const { weights, weightScale = this.chosenScale } = this.options;
    if (weights !== undefined) return `weights replaced by ${weights}`;
    if (weightScale === undefined) return undefined;
    const isRounded = this.chosenScale !== undefined && this.chosenScale < this.scale.exact;
    return `weights and distances × ${weightScale}${isRounded ? ", rounded" : ""}`;
  }

  private hold(weight: number): number {
    this.isPlain = false;
    if (this.held % PAGE === 0) this.pages.push(new Float64Array(PAGE));
    (this.pages.at(-1) as Float64Array)[this.held++ % PAGE] = weight;
    this.largest = Math.max(this.largest, weight);
    this.scale.include(weight);
    return 0;
  }

  private rescale(arcs: ArcList): void {
    arcs.forEach((_, __, weight) => {
      this.largest = Math.max(this.largest, weight);
    });
    const scale = this.scale.fitting(this.largest, LARGEST_WEIGHT);
    const firstHeld = arcs.count - this.held;
    arcs.reweigh((stored, arc) => {
      const at = arc - firstHeld;
      const exact = scale * (at < 0 ? stored : (this.pages[Math.floor(at / PAGE)]?.[at % PAGE] as number));
      const rounded = Math.round(exact);
      if (rounded === 0 && exact > 0) this.zeroed++;
      if (Math.abs(rounded - exact) > TOLERANCE * exact) this.distorted++;
      return rounded;
    });
    this.pages.length = 0;
    this.chosenScale = scale;
  }
}
