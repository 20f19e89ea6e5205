// The problem: a square of cells, each with a cost to step on. Cross it from the first cell to the last.

export const SIDE = 500;
export const GOAL = SIDE * SIDE - 1;

/**
 * From 1 to 16, scattered by a hash.
 *
 * @param {number} cell
 */
export function costOf(cell) {
  const bits = Math.imul(cell, 0x9e3779b1);
  return 1 + (Math.imul(bits ^ (bits >>> 15), 0x85ebca6b) >>> 28);
}

/**
 * The rest of the way costs at least this much.
 *
 * @param {number} cell
 */
export function estimate(cell) {
  return 2 * (SIDE - 1) - Math.floor(cell / SIDE) - (cell % SIDE);
}

/** @param {number} cell */
export function neighbours(cell) {
  const column = cell % SIDE;
  const all = [cell - SIDE, cell + SIDE, column > 0 ? cell - 1 : -1, column < SIDE - 1 ? cell + 1 : -1];
  return all.filter((next) => next >= 0 && next <= GOAL);
}
