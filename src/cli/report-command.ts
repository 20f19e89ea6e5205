import type { Command } from "commander";

const EXAMPLES = `
Examples:
  pqbench report results.json --out report.html
  pqbench report throughput.json quality.json --out figures.svg
  pqbench throughput --json | pqbench report - --out points.csv`;

export function addReport(program: Command, finish: (exitCode: number) => void): void {
  program
    .command("report")
    .description("turn result documents into a page of charts, or SVG, CSV or Markdown")
    .argument("<results...>", "result documents, as --out writes them; - for standard input")
    .requiredOption("--out <file>", "the report; its extension chooses the format: .html, .svg, .csv or .md")
    .addHelpText("after", EXAMPLES)
    .action(async (files: string[], { out }: { out: string }) =>
      finish(await (await import("./report.js")).runReport(files, out)),
    );
}
