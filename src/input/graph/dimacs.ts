import type { Scanner } from "../scanner.js";
import type { FileGraph } from "./file-graph.js";
import type { Format } from "./format.js";

const ARC = 0x61;
const COMMENT = 0x63;
const PROBLEM = 0x70;
const LOWER_CASE = 0x20;

/** Reads one line of the 9th DIMACS Challenge's format. The `p` line may be missing. */
function readDimacsLine(scanner: Scanner, graph: FileGraph): void {
  const kind = scanner.peek() | LOWER_CASE;
  if (kind === ARC) {
    scanner.skip();
    const source = scanner.number();
    const target = scanner.number();
    const weight = scanner.number();
    if (Number.isNaN(source + target + weight) || !endsLine(scanner))
      throw scanner.unexpected('"a <from> <to> <weight>"');
    graph.add(source, target, weight);
  } else if (kind === PROBLEM) {
    const header = /^p\s+[a-z]+\s+(\d+)\s+(\d+)(\s+[c#%].*)?$/i.exec(scanner.rest());
    if (!header) throw scanner.unexpected('"p sp <nodes> <arcs>"');
    graph.declare(Number(header[1]), Number(header[2]));
  } else if (!endsLine(scanner)) {
    throw scanner.unexpected('a line that starts with "a", "p" or "c"');
  }
}

function endsLine(scanner: Scanner): boolean {
  if (scanner.atLineEnd()) return true;
  if ((scanner.peek() | LOWER_CASE) === COMMENT) scanner.skipRest();
  return scanner.skipComment();
}

export const dimacs: Format = ({ line, scanner, graph }) =>
  /^\s*(a\s+[\d+-]|p\s+[a-z]+\s+\d)/i.test(line)
    ? { readLine: () => readDimacsLine(scanner, graph), readsOpening: true }
    : undefined;
