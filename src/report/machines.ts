// Tells the machines of a report apart. Another OS, Node or pqbench counts as another machine, since each changes speeds.

import type { Environment, ResultDocument } from "../result/document.js";
import { distinct } from "./collections.js";

export interface Source {
  readonly name: string;
  readonly document: ResultDocument;
}

export interface PlacedSource extends Source {
  /** "A", or "A+B" for a sweep whose parts ran on both. */
  readonly machine: string;
}

export interface Machine {
  readonly name: string;
  readonly description: string;
}

function describe({ cpu, cores, os, arch, node, pqbench }: Environment): string {
  return `${cpu}, ${cores || "unknown"} core${cores === 1 ? "" : "s"}, ${os}, ${arch}, Node ${node}, pqbench ${pqbench}`;
}

function descriptionsOf({ environment, sweep }: ResultDocument): string[] {
  return distinct((sweep?.environments?.length ? sweep.environments : [environment]).map(describe));
}

function letter(index: number): string {
  return String.fromCharCode(65 + (index % 26)) + (index < 26 ? "" : Math.floor(index / 26) + 1);
}

export function identifyMachines(sources: readonly Source[]): { machines: Machine[]; placed: PlacedSource[] } {
  const all = distinct(sources.flatMap(({ document }) => descriptionsOf(document)));
  const placed = sources.map((source) => {
    const names = descriptionsOf(source.document).map((description) => letter(all.indexOf(description)));
    return { ...source, machine: names.sort().join("+") };
  });
  return { machines: all.map((description, index) => ({ name: letter(index), description })), placed };
}
