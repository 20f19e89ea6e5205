// What a report says, and in which order. The formats only decide how each block looks.

import { groupBy } from "../../base/collections.js";
import { BENCHMARKS, benchmarkNamed } from "../../benchmarks/list.js";
import { type Chart, legibleParts } from "../../results/charts/chart.js";
import { identifyMachines, type Machine, type PlacedSource } from "../../results/charts/machines.js";
import { place, type Row, rowsOf } from "../../results/charts/rows.js";
import type { NamedDocument } from "../../results/document.js";
import type { Claim, Findings, TextTable } from "../../results/findings.js";
import { counted } from "../../results/tables/format.js";
import { caveatsOf, machineCaveats } from "./caveats.js";
import { compact, pointTables, tableOf, unmeasuredTable } from "./tables.js";
import { tradeOff } from "./trade-off.js";

/** A longer table of raw points starts folded. */
const MOST_OPEN_ROWS = 24;

interface Verdicts {
  /** The id of the experiment's section. */
  readonly id: string;
  readonly title: string;
  readonly source: string;
  readonly tally: readonly { readonly verdict: string; readonly count: number }[];
}

export type Block =
  | { readonly kind: "text" | "omission"; readonly text: string }
  | { readonly kind: "notes" | "caveats"; readonly items: readonly string[] }
  | { readonly kind: "table" | "unmeasured"; readonly table: TextTable; readonly folded: boolean }
  | { readonly kind: "chart"; readonly chart: Chart }
  | { readonly kind: "claims"; readonly claims: readonly Claim[] }
  | { readonly kind: "verdicts"; readonly experiments: readonly Verdicts[] };

interface Section {
  readonly id: string;
  readonly title: string;
  readonly blocks: readonly Block[];
  readonly isExperiment?: boolean;
}

export interface Outline {
  readonly title: string;
  readonly machines: readonly string[];
  readonly sections: readonly Section[];
}

function section(id: string, title: string, blocks: readonly Block[]): Section {
  return { id, title, blocks };
}

function listBlock(kind: "notes" | "caveats", items: readonly string[]): Block[] {
  return items.length > 0 ? [{ kind, items }] : [];
}

function tableBlock(table: TextTable, folded = table.rows.length > MOST_OPEN_ROWS): Block[] {
  return table.rows.length > 0 ? [{ kind: "table", table, folded }] : [];
}

function chartBlocks(chart: Chart): Block[] {
  const { parts, omitted } = legibleParts(chart);
  const rest = `${chart.title}: ${counted(omitted, "further part")} not drawn. The tables and the CSV have every result.`;
  return [
    ...parts.map((part): Block => ({ kind: "chart", chart: part })),
    ...(omitted > 0 ? [{ kind: "omission", text: rest } as const] : []),
  ];
}

function resultsOf(sources: readonly PlacedSource[]): Row[] {
  return place(sources, ({ document }) => document.results);
}

function unmeasuredBlock(sources: readonly PlacedSource[]): Block[] {
  const table = unmeasuredTable(place(sources, ({ document }) => document.unmeasured));
  return table.rows.length > 0 ? [{ kind: "unmeasured", table, folded: table.rows.length > MOST_OPEN_ROWS }] : [];
}

function automaticSections(sources: readonly PlacedSource[]): Section[] {
  const rows = resultsOf(sources);
  const { chart, front } = tradeOff(rowsOf(rows, "throughput"), rowsOf(rows, "quality"));
  const shown = (charts: readonly Chart[], points: readonly Row[]): Block[] => [
    ...charts.flatMap(chartBlocks),
    ...pointTables(points).flatMap((table) => tableBlock(table)),
  ];
  const charted = BENCHMARKS.flatMap(({ name, view }) => {
    const own = rowsOf<never>(rows, name);
    return [
      ...(view.section ? [section(name, view.section.title, shown(view.section.charts(own), own))] : []),
      ...(name === "replay"
        ? [section("trade-off", "Speed against quality", [...chartBlocks(chart), ...tableBlock(compact(front))])]
        : []),
    ];
  });
  const others = rows.filter(({ benchmark }) => !benchmarkNamed(benchmark)?.view.section);
  return [
    section("caveats", "Labels and warnings", [
      ...listBlock("caveats", caveatsOf(sources, rows)),
      ...unmeasuredBlock(sources),
    ]),
    ...charted,
    section("other", "Other results", shown([], others)),
  ];
}

function experimentSection(id: string, source: PlacedSource, findings: Findings, machines: number): Section {
  const rows = resultsOf([source]);
  const origin = [
    findings.source,
    findings.quick ? "a quick run, at reduced sizes" : "",
    machines > 1 ? `machine ${source.machine}` : "",
  ];
  const blocks: Block[] = [
    { kind: "text", text: origin.filter(Boolean).join(" · ") },
    ...(findings.claims.length > 0 ? [{ kind: "claims", claims: findings.claims } as const] : []),
    ...findings.figures.flatMap(chartBlocks),
    ...findings.tables.flatMap((table) => tableBlock(table, false)),
    ...listBlock("notes", findings.notes),
    ...listBlock("caveats", caveatsOf([source], rows)),
    ...unmeasuredBlock([source]),
    ...pointTables(rows).flatMap((table) => tableBlock(table, true)),
  ];
  return { id, title: findings.title, blocks, isExperiment: true };
}

function verdictsOf(id: string, { title, source, claims }: Findings): Verdicts {
  const groups = [...groupBy(claims, ({ verdict }) => verdict)];
  return { id, title, source, tally: groups.map(([verdict, { length }]) => ({ verdict, count: length })) };
}

function filesTable(sources: readonly PlacedSource[], machines: readonly Machine[]): TextTable {
  const sweepOf = ({ document: { sweep } }: PlacedSource): string =>
    sweep ? sweep.name + (sweep.shard ? `, shard ${sweep.shard.index} of ${sweep.shard.count}` : "") : "";
  return compact(
    tableOf("", sources, [
      { title: "file", cell: ({ name }) => name },
      { title: "machine", cell: ({ machine }) => (machines.length > 1 ? machine : "") },
      { title: "date", cell: ({ document }) => document.environment.date },
      { title: "sweep", cell: sweepOf },
      { title: "results", cell: ({ document }) => String(document.results.length) },
    ]),
  );
}

export function outlineOf(sources: readonly NamedDocument[]): Outline {
  const { machines, placed } = identifyMachines(sources);
  const experiments = placed
    .flatMap((source) => (source.document.experiment ? [{ source, findings: source.document.experiment }] : []))
    .map((each, index) => ({ ...each, id: `experiment-${index + 1}` }));
  const summary: Block = { kind: "verdicts", experiments: experiments.map((it) => verdictsOf(it.id, it.findings)) };
  const sections = [
    section("machines", "Different machines", listBlock("caveats", machineCaveats(machines))),
    section("verdicts", "Verdicts", experiments.length > 1 ? [summary] : []),
    ...experiments.map(({ id, source, findings }) => experimentSection(id, source, findings, machines.length)),
    ...automaticSections(placed.filter(({ document }) => !document.experiment)),
    section("files", "Files", tableBlock(filesTable(placed, machines))),
  ];
  return {
    title: "pqbench report",
    machines: machines.map(
      ({ name, description }) => `Machine${machines.length > 1 ? ` ${name}` : ""}: ${description}`,
    ),
    sections: sections.filter(({ blocks }) => blocks.length > 0),
  };
}
