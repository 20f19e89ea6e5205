import type { Scanner } from "../scanner.js";
import { BLANKS, type Columns, delimiterOf, fieldsOf, IGNORED, namedColumns, positionalColumns } from "./columns.js";
import type { FileGraph } from "./file-graph.js";
import type { Format } from "./format.js";

const QUOTE = 0x22;

/** Returns the reader for the rows of an edge list. */
function edgeListReader(
  { delimiter: separator, roles, warning }: Columns,
  scanner: Scanner,
  graph: FileGraph,
): () => void {
  const delimiter = separator.charCodeAt(0);
  const isExplicit = separator !== BLANKS;
  const expected = `"${roles.map((role) => ["<from>", "<to>", "<weight>"][role] ?? "…").join(separator)}"`;
  const values = Float64Array.of(0, 0, 1);
  if (warning) graph.warnings.push(`${scanner.name}: ${warning}`);
  if (separator === "\t") scanner.stopSkippingTabs();

  const endsRow = (): boolean => {
    while (scanner.accept(delimiter));
    return scanner.skipComment();
  };

  /** Where the first column is text, a row may start like a comment. It then has delimiters too. */
  const hasNoRow = (): boolean => {
    if (!endsRow()) return false;
    scanner.rewind();
    const line = scanner.rest();
    return !(
      isExplicit &&
      roles[0] === IGNORED &&
      /^\s*[#%]/.test(line) &&
      line.split(separator).length >= roles.length
    );
  };

  return () => {
    scanner.rewind();
    if (hasNoRow()) return;
    scanner.rewind();
    for (let column = 0; column < roles.length; column++) {
      const role = roles[column] as number;
      if (column > 0 && isExplicit && !scanner.accept(delimiter) && role !== IGNORED)
        throw scanner.unexpected(expected);
      if (role === IGNORED) {
        scanner.skipField(delimiter);
        continue;
      }
      const isQuoted = scanner.accept(QUOTE);
      values[role] = scanner.number();
      if (Number.isNaN(values[role]) || (isQuoted && !scanner.accept(QUOTE))) throw scanner.unexpected(expected);
    }
    if (!endsRow()) throw scanner.unexpected(`${expected}, in plain numbers with a point for decimals`);
    graph.add(values[0] as number, values[1] as number, values[2] as number);
  };
}

const NUMBER = /^[+-]?\.?\d[\d.,e+-]*$/i;

/** Starts at a header that names its columns. */
export const namedEdgeList: Format = ({ line, scanner, graph }) => {
  const columns = /^\s*([#%]|c\s)/i.test(line) ? undefined : namedColumns(line, scanner);
  return columns && { readLine: edgeListReader(columns, scanner, graph) };
};

/** Starts at the first row of numbers. */
export const edgeList: Format = ({ line, isComment, headings, scanner, graph }) => {
  const numbers = fieldsOf(line, delimiterOf(line)).filter((field) => NUMBER.test(field));
  if (isComment || !(/^\s*"?[\d+-]/.test(line) || (numbers.length > 1 && !isTitle(line)))) return undefined;
  if (/\.mtx(\.gz)?$/i.test(scanner.name)) throw scanner.unexpected('the banner "%%MatrixMarket matrix coordinate …"');
  return {
    readLine: edgeListReader(positionalColumns(headings.at(-1), line, scanner), scanner, graph),
    readsOpening: true,
  };
};

/** Prose with numbers in it, as opposed to a row whose first column is text or damaged. */
function isTitle(line: string): boolean {
  return delimiterOf(line) === BLANKS && (line.match(/\b[a-z]{2,}\b/gi)?.length ?? 0) > 1;
}
