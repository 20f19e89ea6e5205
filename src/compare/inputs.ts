// What makes the graphs, instances or logs of two points the same.

import { normalize } from "node:path";
import type { Subject } from "../result/document.js";
import { canonical } from "../result/identity.js";

/** The settings that say where an input is and how to load it. A digest stands for all of them. */
export const INPUT_SETTINGS = ["graph", "instance", "undirected", "weightScale", "file", "files"];

/** Of a graph or an instance. A log's name says nothing about what it is a log of. */
export function inputNameOf({ config }: Subject): string | undefined {
  const { graph, instance } = config as Record<string, unknown>;
  const name = graph ?? instance;
  return typeof name === "string" ? normalize(name) : undefined;
}

export function haveSameInputName(a: Subject, b: Subject): boolean {
  const [first, second] = [a, b].map((subject) => {
    const { undirected, weightScale } = subject.config as Record<string, unknown>;
    return canonical([inputNameOf(subject), undirected, weightScale]);
  });
  return first === second;
}

export function haveSameDigest(a: Subject, b: Subject): boolean {
  return a.inputDigest !== undefined && a.inputDigest === b.inputDigest;
}

/** Names count only where a digest is missing: in an old document, or for a point that was not measured. */
export function haveSameInput(a: Subject, b: Subject): boolean {
  return a.inputDigest === undefined || b.inputDigest === undefined ? haveSameInputName(a, b) : haveSameDigest(a, b);
}
