import type { Bucket } from "../statistics/distribution.js";
import { formatCount } from "./format.js";

const BAR_WIDTH = 20;
const EIGHTHS = " ▏▎▍▌▋▊▉";

/** 0 for the value 0, then 1 for 1, 2 for 2–3, 3 for 4–7 and so on. */
function octaveOf(value: number): number {
  return value === 0 ? 0 : 1 + Math.floor(Math.log2(value));
}

function octaveLabel(octave: number): string {
  return octave < 2 ? String(octave) : `${formatCount(2 ** (octave - 1))}–${formatCount(2 ** octave - 1)}`;
}

function sharesByOctave(buckets: readonly Bucket[]): number[] {
  const total = buckets.reduce((sum, { count }) => sum + count, 0);
  const shares: number[] = Array(octaveOf(buckets.at(-1)?.from ?? 0) + 1).fill(0);
  for (const { from, count } of buckets) shares[octaveOf(from)] = (shares[octaveOf(from)] ?? 0) + count / total;
  return shares;
}

function bar(share: number, largest: number): string {
  if (share === 0) return "";
  const eighths = Math.round((8 * BAR_WIDTH * share) / largest);
  const percent = share < 0.0005 ? "<0.1" : (100 * share).toFixed(1);
  return `${percent.padStart(5)}% ${"█".repeat(eighths >> 3)}${EIGHTHS[eighths & 7]}`;
}

/** Histograms side by side, with a row for each power of two. */
export function renderHistograms(histograms: Readonly<Record<string, readonly Bucket[]>>): string {
  const columns = Object.values(histograms).map(sharesByOctave);
  const largest = Math.max(...columns.flat());
  const octaves = Math.max(...columns.map(({ length }) => length));
  const labelWidth = 2 + octaveLabel(octaves - 1).length;
  const line = (label: string, cells: readonly string[]): string =>
    `${label.padStart(labelWidth)}  ${cells.map((cell) => cell.padEnd(BAR_WIDTH + 10)).join("")}`.trimEnd();
  const rows = Array.from({ length: octaves }, (_, octave) =>
    line(
      octaveLabel(octave),
      columns.map((shares) => bar(shares[octave] ?? 0, largest)),
    ),
  );
  return [line("", Object.keys(histograms)), ...rows].join("\n");
}
