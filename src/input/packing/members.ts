// Which file of an archive is the input.

import { quoted } from "../../base/quoting.js";
import { type Origin, unpackFirst } from "./packing.js";

/** What collections put beside the data: notes, KONECT's metadata, coordinates, SuiteSparse's further matrices. */
const SIDE_FILES = [
  /(^|\/)(__MACOSX\/|\.[^./])/,
  /(^|\/)(readme|licen[cs]e|copying|citation|meta\.|ent\.|rel\.)[^/]*$/i,
  /\.(md|html?|pdf|png|jpe?g|bib|co|xyz)$/i,
  /(^|\/)([^/]+)\/\2_[^/]+\.(mtx|txt)$/,
];

export function isSideFile(member: string): boolean {
  return SIDE_FILES.some((pattern) => pattern.test(member));
}

/** Throws unless there is exactly one. */
export function requireOne(members: readonly string[], origin: Origin, kind: string, command: string): void {
  if (members.length === 1) return;
  const found =
    members.length === 0 ? "no data file" : `several files, such as ${members.slice(0, 2).map(quoted).join(" and ")}`;
  throw unpackFirst(origin, `is a ${kind} archive with ${found}`, command);
}
