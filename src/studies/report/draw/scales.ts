// The range and ticks of a numeric axis.

import { distinct, extent } from "../../../base/collections.js";

const MOST_DATA_TICKS = 12;
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

export interface NumericScale {
  /** Where a value lies on the axis. A logarithmic one has a place of its own for 0, below all else. */
  readonly position: (value: number) => number;

  /** Where bars start. */
  readonly base: number;
  readonly hasZeroPlace: boolean;
  readonly scale: { type: "linear" | "log"; domain: [number, number]; nice: false; zero?: false };
  readonly axis: { values?: number[]; labelExpr?: string; tickCount?: number; format?: string };
}

interface Extent {
  readonly values: readonly number[];

  /** The ends of confidence intervals. */
  readonly bounds: readonly number[];

  /** The values are settings, such as thread counts, and make the best ticks if they are few. */
  readonly areSettings: boolean;
}

function plain(value: number): string {
  return value.toLocaleString("en-US", { maximumSignificantDigits: 7, useGrouping: Math.abs(value) >= 1e4 });
}

function power(value: number): string {
  const exponent = String(Math.round(Math.log10(value)));
  return `10${exponent.replace("-", "⁻").replace(/\d/g, (digit) => SUPERSCRIPTS.charAt(Number(digit)))}`;
}

/** The expression holds only numbers and their labels, never a user's text. */
function ticks(values: number[], label: (value: number) => string): NumericScale["axis"] {
  return { values, labelExpr: `${JSON.stringify(values.map(label))}[indexof(${JSON.stringify(values)}, datum.value)]` };
}

function settingTicks({ values, areSettings }: Extent): number[] | undefined {
  const all = distinct(values).sort((a, b) => a - b);
  return areSettings && all.length <= MOST_DATA_TICKS && all.every(Number.isInteger) ? all : undefined;
}

export function linearScale(data: Extent): NumericScale {
  const settings = settingTicks(data);
  const [least, most] = extent(settings ?? [0, ...data.values]);
  // An interval from two or three samples can be vast. It may run off the frame rather than flatten the means.
  const [low, high] = extent([least, most, ...data.bounds]);
  const span = most - least || 1;
  const domain: [number, number] = settings
    ? [least - 0.04 * span, most + 0.04 * span]
    : [Math.max(low, 1.5 * least) - (least < 0 ? 0.05 * span : 0), Math.min(high, 1.5 * most) + 0.05 * span];
  return {
    position: (value) => value,
    base: 0,
    hasZeroPlace: false,
    scale: { type: "linear", domain, nice: false, zero: false },
    axis: settings ? ticks(settings, plain) : { tickCount: 5, format: most >= 1e5 ? "~s" : ",~r" },
  };
}

/** Round values in a range, or around it if it holds too few: powers of ten, with 2 and 5 if the range is short. */
function roundTicks(least: number, most: number): number[] {
  const [first, last] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  const stride = Math.max(1, Math.ceil((last - first) / 8));
  const steps = most / least < 100 ? [1, 2, 5] : [1];
  const all = Array.from({ length: Math.ceil((last - first) / stride) + 1 }, (_, index) =>
    steps.map((step) => Number(`${step}e${last - index * stride}`)),
  )
    .flat()
    .sort((a, b) => a - b);
  const inside = all.filter((value) => value >= least && value <= most);
  if (inside.length >= 2) return inside;
  return all.filter((_, index) => (all[index + 1] ?? Infinity) > least && (all[index - 1] ?? 0) < most);
}

export function logScale(data: Extent, forBars: boolean): NumericScale {
  const positive = data.values.filter((value) => value > 0);
  const [least, most] = positive.length > 0 ? extent(positive) : [1, 1];
  const settings = settingTicks({ ...data, values: positive.length > 0 ? positive : [1] });
  const top = extent([most, ...data.bounds.map((bound) => Math.min(bound, 2 * most))])[1];
  const bottom = forBars ? least / 2 : least;
  const marks = settings ?? roundTicks(bottom, top);
  const [first, last] = extent([bottom, top, ...marks]);
  const span = Math.max(2, last / first);
  const hasZeroPlace = positive.length < data.values.length;
  const zero = first / span ** 0.12;
  const start = hasZeroPlace ? zero : first;
  const margin = span ** 0.04;
  const domain: [number, number] = [forBars ? start : start / margin, last * margin];
  const usesPowers = (last > 1e4 || first < 1e-3) && marks.every((mark) => mark.toExponential().startsWith("1e"));
  const label = (value: number): string => (value === zero ? "0" : (usesPowers ? power : plain)(value));
  return {
    position: (value) => (value > 0 ? value : hasZeroPlace ? zero : domain[0]),
    base: domain[0],
    hasZeroPlace,
    scale: { type: "log", domain, nice: false },
    axis: ticks(hasZeroPlace ? [zero, ...marks] : marks, label),
  };
}
