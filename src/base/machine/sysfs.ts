// Linux describes the machine in files under /proc and /sys. Elsewhere they all read as empty.

import { readFileSync } from "node:fs";

export function readIfPresent(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

/** The numbers above 0 among a file's words. So "max", -1 and a missing file give none. */
export function positiveNumbersIn(path: string): number[] {
  return readIfPresent(path)
    .split(/\s+/)
    .map(Number)
    .filter((value) => value > 0);
}

/** The number on the line that starts with this name. */
export function fieldIn(path: string, name: string): number | undefined {
  const value = new RegExp(`^${name}:?\\s+(\\d+)`, "m").exec(readIfPresent(path))?.[1];
  return value === undefined ? undefined : Number(value);
}

/** "0-2,8" is 0, 1, 2 and 8. */
export function parseCpuList(text: string): number[] {
  return [...text.matchAll(/(\d+)(?:-(\d+))?/g)].flatMap(([, first, last = first]) =>
    Array.from({ length: Number(last) - Number(first) + 1 }, (_, i) => Number(first) + i),
  );
}

/** The reverse of `parseCpuList`. It keeps the order. */
export function formatCpuList(ids: readonly number[]): string {
  return ids
    .map((id, at) => {
      if (ids[at - 1] !== id - 1) return `,${id}`;
      return ids[at + 1] === id + 1 ? "" : `-${id}`;
    })
    .join("")
    .slice(1);
}
