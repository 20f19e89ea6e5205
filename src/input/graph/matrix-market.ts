import type { Scanner } from "../scanner.js";
import type { FileGraph } from "./file-graph.js";
import type { Format } from "./format.js";

/** Takes the banner, and returns the reader for the lines after it. Entry (i, j) is an arc from i to j. */
function matrixMarketReader(banner: string, scanner: Scanner, graph: FileGraph): () => void {
  const kind = /^%+\s*MatrixMarket\s+matrix\s+coordinate\s+(real|double|integer|pattern)\s+(general|symmetric)$/i.exec(
    banner,
  );
  if (!kind)
    throw scanner.unexpected("a matrix in coordinate form that is real, integer or pattern, and general or symmetric");
  const hasWeights = kind[1]?.toLowerCase() !== "pattern";
  const isSymmetric = kind[2]?.toLowerCase() === "symmetric";
  return () => {
    if (scanner.skipComment()) return;
    const isSize = !graph.isDeclared;
    const row = scanner.number();
    const column = scanner.number();
    const third = hasWeights || isSize ? scanner.number() : 1;
    const isValid = isSize
      ? [row, column, third].every((count) => Number.isInteger(count) && count >= 0)
      : !Number.isNaN(row + column + third);
    if (!isValid || !scanner.skipComment()) {
      throw scanner.unexpected(
        isSize ? '"<rows> <columns> <entries>"' : `"<row> <column>${hasWeights ? " <value>" : ""}"`,
      );
    }
    if (!isSize) graph.add(row, column, third);
    else if (row === column) graph.declare(row, third, isSymmetric);
    else throw scanner.error(`the matrix has ${row} rows and ${column} columns, but that of a graph is square`);
  };
}

export const matrixMarket: Format = ({ line, scanner, graph }) =>
  /^\s*%+\s*MatrixMarket/i.test(line) ? { readLine: matrixMarketReader(line.trim(), scanner, graph) } : undefined;
