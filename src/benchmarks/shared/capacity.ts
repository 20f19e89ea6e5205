// The `capacity` that a JavaScript plug-in is created with, unless `--capacity` sets it. Plug-ins
// allocate for all of it, so it follows what the run can need. docs/plugins.md has the table.

/** The bridge keeps an eighth free. The usual slack is far more than the random walk of a balanced workload strays. */
export function roomFor(elements: number, slack = 2 ** 22): number {
  return elements + Math.ceil(elements / 4) + slack;
}
