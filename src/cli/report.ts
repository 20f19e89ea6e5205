import { extname } from "node:path";
import { distinct } from "../collections.js";
import { EXIT, usageError } from "../errors.js";
import { OutputFile, requireDistinct } from "../output/output-file.js";
import { parseChoice } from "../plan/values.js";
import { machineCaveats } from "../report/caveats.js";
import { identifyMachines } from "../report/machines.js";
import { type ReportFormat, renderReport } from "../report/write.js";
import type { NamedDocument } from "../result/document.js";
import { readDocument } from "../result/read.js";

const FORMATS: Readonly<Record<string, ReportFormat>> = {
  ".html": "html",
  ".htm": "html",
  ".svg": "svg",
  ".csv": "csv",
  ".md": "md",
  ".markdown": "md",
};

export async function runReport(files: readonly string[], path: string, chosen?: string): Promise<number> {
  const byName = path === "-" ? "md" : FORMATS[extname(path).toLowerCase()];
  const format = chosen === undefined ? byName : parseChoice(chosen, "--format", distinct(Object.values(FORMATS)));
  if (!format) throw usageError(`--out ${path} names no format of a report. End it in .html, .svg, .csv or .md.`);
  const out = new OutputFile(path, "--out");
  requireDistinct([out], files);
  const sources: NamedDocument[] = [];
  for (const file of new Set(files)) {
    const source = { name: file === "-" ? "standard input" : file, document: await readDocument(file) };
    if (JSON.stringify(source.document).includes("\ufffd")) {
      console.error(`warning: ${source.name} has text that is not UTF-8, shown as \ufffd. Save the file as UTF-8.`);
    }
    sources.push(source);
  }
  await out.write(await renderReport(sources, format));
  for (const caveat of machineCaveats(identifyMachines(sources).machines)) console.error(`warning: ${caveat}`);
  if (!out.isStdout) console.error(`wrote ${path}`);
  return EXIT.done;
}
