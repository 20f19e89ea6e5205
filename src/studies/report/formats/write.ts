import type { NamedDocument } from "../../../results/document.js";
import { outlineOf } from "../outline.js";
import { renderCsv } from "./csv.js";
import { renderHtml } from "./html.js";
import { renderMarkdown } from "./markdown.js";
import { renderSvg } from "./svg.js";

export type ReportFormat = "html" | "svg" | "csv" | "md";

export async function renderReport(documents: readonly NamedDocument[], format: ReportFormat): Promise<string> {
  if (format === "csv") return renderCsv(documents);
  const outline = outlineOf(documents);
  if (format === "md") return renderMarkdown(outline);
  const drawings = await (await import("../draw/render.js")).drawCharts(outline);
  return (format === "html" ? renderHtml : renderSvg)(outline, drawings);
}
