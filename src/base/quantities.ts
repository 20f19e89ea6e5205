// Option values as users write them. `what` names the option in messages.

import { closest } from "fastest-levenshtein";
import { usageError } from "./errors.js";
import { LIMITS } from "./limits.js";

type Units = Readonly<Record<string, number>>;

const COUNT_UNITS: Units = { "": 1, k: 1e3, m: 1e6, g: 1e9 };
const TIME_UNITS: Units = { "": 1, s: 1, ms: 1e-3, m: 60, min: 60, h: 3600 };
const SIZE_UNITS: Units = { m: 2 ** 20, mb: 2 ** 20, mib: 2 ** 20, g: 2 ** 30, gb: 2 ** 30, gib: 2 ** 30 };

/** NaN unless `text` is a number followed by one of the units. */
function quantity(text: string, units: Units): number {
  const match = /^(-?(?:\d[\d_]*(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?) ?([a-z]*)$/.exec(text.toLowerCase());
  const unit = match?.[2] ?? "";
  if (!match?.[1] || !Object.hasOwn(units, unit)) return Number.NaN;
  const value = Number(match[1].replaceAll("_", ""));
  // Rounding undoes the binary error of, say, 1.1 × 1000.
  return units[unit] === 1 ? value : Number((value * (units[unit] ?? 1)).toPrecision(15));
}

export function parseCount(text: string, what: string, min: number, max: number): number {
  const power = /^2\^(\d+)$/.exec(text);
  const value = power ? 2 ** Number(power[1]) : quantity(text, COUNT_UNITS);
  if (Number.isNaN(value) || (Number.isFinite(value) && !Number.isInteger(value))) {
    throw usageError(`${what} takes a whole number, such as 8, 1e6 or 1M, not "${text}"`);
  }
  return requireWithin(value, text, what, min, max);
}

export function parseReal(text: string, what: string, min: number, max: number): number {
  const value = quantity(text, { "": 1 });
  if (Number.isNaN(value)) throw usageError(`${what} takes a number, not "${text}"`);
  return requireWithin(value, text, what, min, max);
}

/** "5%" is 0.05, and so are "5" and "0.05": a bare number below 1 is a share, and any other a percentage. */
export function parseShare(text: string, what: string): number {
  const value = quantity(text.replace(/ ?%$/, ""), { "": 1 });
  if (!(value >= 0 && value <= 1e6)) throw usageError(`${what} takes a percentage, such as 5%, not "${text}"`);
  return text.endsWith("%") || value >= 1 ? value / 100 : value;
}

function requireWithin(value: number, text: string, what: string, min: number, max: number): number {
  if (value < min || value > max) throw usageError(`${what} must be from ${min} to ${max}, not ${text}`);
  // Turns −0 into 0.
  return value + 0;
}

export function parseSeconds(text: string, what: string): number {
  const seconds = quantity(text, TIME_UNITS);
  if (Number.isNaN(seconds)) throw usageError(`${what} takes a time, such as 3, 3s or 500ms, not "${text}"`);
  if (seconds < LIMITS.seconds.min || seconds > LIMITS.seconds.max) {
    throw usageError(`${what} must be from 1ms to 24h, not ${text}`);
  }
  return seconds;
}

export function parseMemory(text: string, what: string): number {
  const bytes = quantity(text, SIZE_UNITS);
  if (Number.isNaN(bytes)) throw usageError(`${what} takes a size, such as 512MiB or 2GiB, not "${text}"`);
  if (bytes < LIMITS.memoryBytes.min || bytes > LIMITS.memoryBytes.max) {
    throw usageError(`${what} must be from 16MiB to 4GiB, where WebAssembly memory ends, not ${text}`);
  }
  return Math.floor(bytes);
}

export function parseChoice<Choice extends string>(text: string, what: string, choices: readonly Choice[]): Choice {
  const choice = choices.find((candidate) => candidate === text);
  if (choice !== undefined) return choice;
  const nearest = closest(text.toLowerCase().slice(0, 100), choices);
  throw usageError(`${what} is one of ${choices.join(", ")}, not "${text}". Did you mean "${nearest}"?`);
}
