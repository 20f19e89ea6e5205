import type { Scanner } from "../scanner.js";
import { ArcList } from "./arc-list.js";
import type { Graph, GraphBudget } from "./graph.js";
import { NodeIds } from "./node-ids.js";

const LARGEST_WEIGHT = 2 ** 32 - 1;

/** How many arcs come between two looks at the budget. */
const BUDGET_MASK = 2 ** 16 - 1;

export interface ReadOptions {
  readonly budget: GraphBudget;
  readonly undirected: boolean;

  /** Weights are multiplied by this and rounded. Without it they must be whole. */
  readonly weightScale?: number;
}

/** A graph as it is being read. It checks what all formats have in common. */
export class FileGraph {
  readonly warnings: string[] = [];
  private readonly arcs = new ArcList();
  private isMirrored: boolean;

  /** Only for a file without a header. */
  private ids: NodeIds | undefined;
  private declaredNodes = -1;
  private declaredArcs = -1;

  /** A header allows ids from 0 or from 1, but not both ends. These are the first lines that used each. */
  private lineOfZero = 0;
  private lineOfLast = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly options: ReadOptions,
  ) {
    this.isMirrored = options.undirected;
  }

  get isDeclared(): boolean {
    return this.declaredNodes >= 0;
  }

  /** `isSymmetric` says that the file lists each edge once. */
  declare(nodes: number, arcs: number, isSymmetric = false): void {
    const { scanner } = this;
    if (this.isDeclared || this.arcs.count > 0) throw scanner.error("a header must come once, before the arcs");
    if (nodes === 0) throw scanner.error("the header declares no nodes");
    this.isMirrored ||= isSymmetric;
    this.requireRoom(nodes, arcs, "the header declares too much: ");
    this.declaredNodes = nodes;
    this.declaredArcs = arcs;
  }

  add(source: number, target: number, weight: number): void {
    const { arcs, declaredNodes } = this;
    const scaled = this.options.weightScale === undefined ? weight : Math.round(weight * this.options.weightScale);
    if (scaled >>> 0 !== scaled || weight < 0) throw this.weightError(weight, scaled);
    if (declaredNodes < 0) {
      this.ids ??= new NodeIds();
      if ((arcs.count & BUDGET_MASK) === 0) this.requireRoom(0, arcs.count, "");
      arcs.add(this.ids.encode(this.checkedId(source)), this.ids.encode(this.checkedId(target)), scaled);
      return;
    }
    if (arcs.count === this.declaredArcs) {
      throw this.scanner.error(`one arc more than the ${this.declaredArcs} that the header declares`);
    }
    if (!(source > 0 && source < declaredNodes && (source | 0) === source)) this.checkEnd(source, "starts");
    if (!(target > 0 && target < declaredNodes && (target | 0) === target)) this.checkEnd(target, "ends");
    arcs.add(source, target, scaled);
  }

  finish(): Graph {
    const { arcs, scanner } = this;
    if (this.ids) {
      const ids = this.ids.finish(arcs);
      this.requireRoom(ids.length, arcs.count, "");
      return { ...arcs.toGraph(ids.length, 0, this.isMirrored), ids };
    }
    if (!this.isDeclared)
      throw scanner.fileError("the file has no arcs. It should be DIMACS, Matrix Market or an edge list.");
    if (arcs.count < this.declaredArcs) {
      throw scanner.error(
        `the file ends after ${arcs.count} arcs, but the header declares ${this.declaredArcs}. Is it truncated?`,
      );
    }
    const first = this.lineOfZero > 0 ? 0 : 1;
    return { ...arcs.toGraph(this.declaredNodes, first, this.isMirrored), ids: first };
  }

  private requireRoom(nodes: number, arcs: number, prefix: string): void {
    const objection = this.options.budget.objection(nodes, this.isMirrored ? 2 * arcs : arcs);
    if (objection) throw this.scanner.error(prefix + objection);
  }

  private checkedId(id: number): number {
    if (Number.isSafeInteger(id) && id >= 0) return id;
    throw this.scanner.error(`node ids are whole numbers from 0 to 2^53 − 1, and ${id} is not`);
  }

  private checkEnd(id: number, verb: string): void {
    const { scanner, declaredNodes } = this;
    const problem = `arc ${verb} at node ${id}, but the header declares ${declaredNodes} nodes`;
    if (this.checkedId(id) > declaredNodes) throw scanner.error(problem);
    if (id === 0) this.lineOfZero ||= scanner.line;
    else this.lineOfLast ||= scanner.line;
    if (this.lineOfZero > 0 && this.lineOfLast > 0) {
      const other = id === 0 ? `${this.lineOfLast} has node ${declaredNodes}` : `${this.lineOfZero} has node 0`;
      throw scanner.error(`${problem}, and line ${other}`);
    }
  }

  private weightError(weight: number, scaled: number): Error {
    const { scanner } = this;
    if (weight < 0) return scanner.error(`the weight ${weight} is negative, which Dijkstra's algorithm cannot handle`);
    if (scaled > LARGEST_WEIGHT) {
      return scanner.error(
        `the weight ${scaled} is above 2^32 − 1. A smaller --weight-scale multiplies all weights down.`,
      );
    }
    return scanner.error(`the weight ${weight} is not a whole number. --weight-scale 1000 keeps three decimals.`);
  }
}
