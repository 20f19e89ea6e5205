// Draws a report's charts. This is the only module that loads Vega.

import * as vega from "vega";
import { compile } from "vega-lite";
import type { Chart } from "../../../results/charts/chart.js";
import type { Outline } from "../outline.js";
import { chartSpec } from "./spec.js";
import { Palette, type Styles } from "./styles.js";
import { BOLD_WIDTH, textWidth } from "./text.js";

export interface Drawing {
  readonly svg: string;
  readonly width: number;
  readonly height: number;
}

export type Drawings = ReadonlyMap<Chart, Drawing>;

/** Vega's hook for measuring text, which its typings leave out. Its own estimate is half again too wide. */
interface TextMetrics {
  width(item: { fontSize?: number; fontWeight?: string }, text: unknown): number;
}

(vega as unknown as { textMetrics: TextMetrics }).textMetrics.width = ({ fontSize = 11, fontWeight }, text) =>
  textWidth(String(text ?? ""), fontSize) * (fontWeight === "bold" ? BOLD_WIDTH : 1);

async function draw(chart: Chart, styles: Styles): Promise<Drawing> {
  const view = new vega.View(vega.parse(compile(chartSpec(chart, styles)).spec), { renderer: "none" });
  const svg = await view.toSVG();
  view.finalize();
  const [, width, height] = /viewBox="0 0 ([\d.]+) ([\d.]+)"/.exec(svg) ?? [];
  return { svg, width: Number(width), height: Number(height) };
}

export async function drawCharts({ sections }: Outline): Promise<Drawings> {
  const charts = sections.flatMap(({ blocks }) =>
    blocks.flatMap((block) => (block.kind === "chart" ? [block.chart] : [])),
  );
  const palette = new Palette(charts);
  const drawings = new Map<Chart, Drawing>();
  for (const chart of charts) drawings.set(chart, await draw(chart, palette.stylesOf(chart)));
  return drawings;
}
