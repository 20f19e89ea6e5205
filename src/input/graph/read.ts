import type { Scanner } from "../scanner.js";
import { scanText } from "../text.js";
import { delimiterOf, fieldsOf } from "./columns.js";
import { dimacs } from "./dimacs.js";
import { edgeList, namedEdgeList } from "./edge-list.js";
import { FileGraph, type ReadOptions } from "./file-graph.js";
import type { Format } from "./format.js";
import type { Graph } from "./graph.js";
import { matrixMarket } from "./matrix-market.js";

/** Lines of text that may stand above the data: a title or two, and the column names. */
const MOST_HEADINGS = 3;

const DIMACS_COMMENT = /^\s*c($|[^a-z\d_,;|])/i;

/** The first that recognizes a line reads the file. */
const FORMATS: readonly Format[] = [matrixMarket, namedEdgeList, dimacs, edgeList];

/** Streams a graph file. Its contents tell the format, whatever its name. */
export async function readGraph(path: string, options: ReadOptions): Promise<{ graph: Graph; warnings: string[] }> {
  let reader: GraphReader | undefined;
  const scanner = await scanText(path, (lines) => {
    reader ??= new GraphReader(lines, options);
    while (lines.nextLine()) reader.readLine();
  });
  const { graph } = reader ?? new GraphReader(scanner, options);
  return { graph: graph.finish(), warnings: graph.warnings };
}

class GraphReader {
  readonly graph: FileGraph;
  readLine: () => void = () => this.detectFormat();
  private readonly headings: string[] = [];

  constructor(
    private readonly scanner: Scanner,
    options: ReadOptions,
  ) {
    this.graph = new FileGraph(scanner, options);
  }

  private detectFormat(): void {
    const { scanner, graph, headings } = this;
    scanner.rewind();
    const isComment = scanner.skipComment();
    scanner.rewind();
    const line = scanner.rest();
    const opening = { line, isComment: isComment || DIMACS_COMMENT.test(line), headings, scanner, graph };
    for (const format of FORMATS) {
      const reader = format(opening);
      if (!reader) continue;
      this.readLine = reader.readLine;
      if (!reader.readsOpening) return;
      scanner.rewind();
      reader.readLine();
      return;
    }
    if (!opening.isComment && fieldsOf(line, delimiterOf(line)).length > 0 && headings.push(line) > MOST_HEADINGS)
      throw scanner.unexpected("an arc, with numbers as node ids");
  }
}
