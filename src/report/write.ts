import type { NamedDocument } from "../result/document.js";
import { renderCsv } from "./formats/csv.js";
import { renderHtml } from "./formats/html.js";
import { renderMarkdown } from "./formats/markdown.js";
import { renderSvg } from "./formats/svg.js";
import { outlineOf } from "./outline.js";

export type ReportFormat = "html" | "svg" | "csv" | "md";

export async function renderReport(documents: readonly NamedDocument[], format: ReportFormat): Promise<string> {
  if (format === "csv") return renderCsv(documents);
  const outline = outlineOf(documents);
  if (format === "md") return renderMarkdown(outline);
  const drawings = await (await import("./draw/render.js")).drawCharts(outline);
  return (format === "html" ? renderHtml : renderSvg)(outline, drawings);
}
