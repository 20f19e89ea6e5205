// What gets drawn: an experiment's figures and the automatic ones are the same data.

import type { Figure, FigurePoint } from "../result/findings.js";
import { chunks, distinct } from "./collections.js";

/** A series of this name is a line, whatever the figure's mark. */
export const PARETO_FRONT = "Pareto front";

/** More series than this in one frame cannot be told apart. */
export const MOST_SERIES = 24;
const MOST_PANELS = 12;
const MOST_PARTS = 6;

export interface ChartPoint extends FigurePoint {
  /** Measured with more threads than cores, and drawn hollow. */
  readonly oversubscribed?: boolean;
}

export interface Chart extends Figure {
  readonly points: readonly ChartPoint[];

  /** What all panels share, and how to read them. */
  readonly caption?: string;
}

/** Cuts a chart into parts that stay legible. `omitted` counts the parts that are too many to draw. */
export function legibleParts(chart: Chart): { parts: Chart[]; omitted: number } {
  const points = chart.points.filter(({ x, y }) => Number.isFinite(y) && (typeof x === "string" || Number.isFinite(x)));
  const all = chunks(distinct(points.map(({ panel }) => panel)), MOST_PANELS).flatMap((panels) => {
    const shown = points.filter(({ panel }) => panels.includes(panel));
    const names = distinct(shown.filter(({ queue }) => queue !== null).map(({ series }) => series));
    if (chart.mark === "point" || names.length <= MOST_SERIES) return [shown];
    const evenSize = Math.ceil(names.length / Math.ceil(names.length / MOST_SERIES));
    return chunks(names, evenSize).map((some) =>
      shown.filter(({ queue, series }) => queue === null || some.includes(series)),
    );
  });
  const parts = all.slice(0, MOST_PARTS).map((part, index) => ({
    ...chart,
    title: all.length > 1 ? `${chart.title} (${index + 1} of ${all.length})` : chart.title,
    points: part,
  }));
  return { parts, omitted: all.length - parts.length };
}
