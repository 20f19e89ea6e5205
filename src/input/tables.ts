import { createHash } from "node:crypto";

/** A hash takes less than 2 GiB at a time. */
const PIECE = 2 ** 26;

/** Shared, so that a table survives postMessage without a copy. */
export function sharedWords(length: number): Uint32Array {
  return new Uint32Array(new SharedArrayBuffer(4 * length));
}

/** Identifies an input by the tables that it was loaded into. */
export function digestOf(tables: readonly (Uint8Array | Uint32Array | Float64Array)[]): string {
  const hash = createHash("sha256");
  for (const table of tables) {
    hash.update(`${table.length}:`);
    for (let at = 0; at < table.length; at += PIECE) hash.update(table.subarray(at, at + PIECE));
  }
  return hash.digest("hex").slice(0, 32);
}
