import { EXIT } from "../base/errors.js";
import { optionName, toggle } from "../base/options.js";
import { QUEUES } from "../catalog/queues.js";
import type { Guarantees, QueueEntry } from "../catalog/types.js";
import { renderTable, wrap } from "../results/tables/format.js";
import { command } from "./command.js";

function asData(guarantees: Guarantees): object {
  return { ...guarantees, rankErrorBound: guarantees.rankErrorBound?.formula ?? null };
}

/** What `list --json` prints. */
function catalogDocument(entries: readonly QueueEntry[]): object {
  return {
    queues: entries.map(({ name, summary, source, parameters, guarantees, variants }) => ({
      name,
      summary,
      source,
      parameters: parameters.map((parameter) => ({ ...parameter, option: `--${optionName(parameter.name)}` })),
      guarantees: asData(guarantees),
      variants: variants && Object.fromEntries(Object.entries(variants).map(([name, own]) => [name, asData(own)])),
    })),
  };
}

function guaranteeLines({ guarantees, variants }: QueueEntry): string[] {
  const { order, consistency, progress, rankErrorBound, localOrdering } = guarantees;
  return [
    `${consistency}, ${progress}`,
    ...(order === "priority" ? [] : [`a pool (${order}): ignores keys`]),
    ...(rankErrorBound ? [`rank error ≤ ${rankErrorBound.formula}`] : []),
    ...(localOrdering && consistency === "relaxed" ? [`local ordering${variants ? " (paper)" : ""}`] : []),
  ];
}

function renderCatalog(entries: readonly QueueEntry[]): string {
  return renderTable(entries, [
    { title: "queue", align: "left", cell: ({ name }) => name },
    { title: "what it is", align: "left", cell: ({ summary }) => wrap(summary, 36) },
    { title: "guarantees", align: "left", cell: (entry) => guaranteeLines(entry).join("\n") },
    {
      title: "parameters (defaults)",
      align: "left",
      cell: ({ parameters }) => parameters.map((each) => `--${optionName(each.name)} ${each.default}`).join("\n"),
    },
  ]);
}

export const list = command({
  name: "list",
  summary: "show the queues, with their parameters and guarantees",
  options: { json: toggle("print JSON instead of a table") },
  examples: [],
  async run({ json }) {
    console.log(json ? JSON.stringify(catalogDocument(QUEUES), null, 2) : renderCatalog(QUEUES));
    return EXIT.done;
  },
});
