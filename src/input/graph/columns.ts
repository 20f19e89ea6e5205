// What an edge list's header, or else its first row, says about its columns.

import type { Scanner } from "../scanner.js";

/** As a delimiter, it stands for any run of spaces and tabs. */
export const BLANKS = " ";

const ROLE_NAMES = ["source", "target", "weight"] as const;
const WEIGHT = 2;
export const IGNORED = -1;

/** Header names, in lower case and without punctuation. */
const ROLES = [
  /^(source|src|from|start|tail|origin|u|node1)(node|vertex)?(id)?$/,
  /^(target|dst|dest|destination|to|end|head|v|node2)(node|vertex)?(id)?$/,
  /^(edge)?(weight|w|cost|length|distance|dist)$/,
] as const;

export interface Columns {
  readonly delimiter: string;

  /** For each column, an index into `ROLE_NAMES`, or `IGNORED`. */
  readonly roles: readonly number[];
  readonly warning?: string;
}

/** The one that a line has outside quotes. Commas come last, as they may be decimal ones. */
export function delimiterOf(line: string): string {
  const bare = line.replace(/"[^"]*"|\s#.*/g, "");
  return [";", "|", ...(/\w\t/.test(bare) ? ["\t"] : []), ","].find((delimiter) => bare.includes(delimiter)) ?? BLANKS;
}

/** Without their quotes, and without the empty ones at the end. */
export function fieldsOf(line: string, delimiter: string): string[] {
  const fields = [""];
  const text = line.replace(/\s#.*/, "");
  for (const [part] of (delimiter === BLANKS ? text.trim().replace(/\s+/g, BLANKS) : text).matchAll(/"[^"]*"|./gs)) {
    fields.push(part === delimiter ? "" : `${fields.pop()}${part}`);
  }
  const bare = fields.map((field) => field.trim().replace(/^"(.*)"$/, "$1"));
  return bare.slice(0, bare.findLastIndex((field) => field !== "") + 1);
}

function plainName(name: string): string {
  return name.toLowerCase().replace(/[^a-z\d]/g, "");
}

/** Where several columns could play a role, only the one that has its very name does. */
function rolesByName(names: readonly string[], scanner: Scanner): number[] {
  const plain = names.map(plainName);
  const roles = names.map(() => IGNORED);
  for (const [role, pattern] of ROLES.entries()) {
    const candidates = [...plain.keys()].filter((column) => pattern.test(plain[column] as string));
    const [column, rival] =
      candidates.length > 1 ? candidates.filter((index) => plain[index] === ROLE_NAMES[role]) : candidates;
    if (candidates.length > 1 && (column === undefined || rival !== undefined)) {
      const listed = candidates.map((index) => names[index]).join(", ");
      throw scanner.error(
        `several columns could be the ${ROLE_NAMES[role]}: ${listed}. Call just one "${ROLE_NAMES[role]}".`,
      );
    }
    if (column !== undefined) roles[column] = role;
  }
  return roles;
}

/** The columns, if this line is a header that names both ends of an arc. */
export function namedColumns(line: string, scanner: Scanner): Columns | undefined {
  const delimiter = delimiterOf(line);
  const names = fieldsOf(line, delimiter);
  const namesBothEnds = ROLES.slice(0, WEIGHT).every((role) => names.some((name) => role.test(plainName(name))));
  // A title such as "Roads from Rome to Ostia" is no header.
  if (!namesBothEnds || (delimiter === BLANKS && names.length > 4)) return undefined;
  const roles = rolesByName(names, scanner);
  const others = names.filter((name, column) => roles[column] === IGNORED && name !== "");
  if (roles.includes(WEIGHT) || others.length === 0) return { delimiter, roles };
  if (others.length === 1 && roles.at(-1) === IGNORED) {
    return { delimiter, roles: roles.with(-1, WEIGHT), warning: `taking the column "${others[0]}" as the weight` };
  }
  return { delimiter, roles, warning: 'no column is called "weight", so every arc has weight 1' };
}

/** Source, target and weight in this order, but for what a `heading` of the same shape tells apart. */
export function positionalColumns(heading: string | undefined, firstRow: string, scanner: Scanner): Columns {
  const separator = delimiterOf(firstRow);
  const names = heading !== undefined && separator !== BLANKS ? fieldsOf(heading, separator) : [];
  const isHeader = names.length === fieldsOf(firstRow, separator).length;
  // Without a header, tabs may be there only to align.
  const delimiter = separator === "\t" && !isHeader ? BLANKS : separator;
  const roles = isHeader ? rolesByName(names, scanner) : fieldsOf(firstRow, delimiter).map(() => IGNORED);
  // A data frame's index column has no name.
  const open = [...roles.keys()].filter((column) => roles[column] === IGNORED && !(isHeader && names[column] === ""));
  for (const role of ROLES.keys()) if (!roles.includes(role) && open.length > 0) roles[open.shift() as number] = role;
  if (open.length > 0 || !roles.includes(0) || !roles.includes(1)) {
    throw scanner.unexpected('two or three columns, or a header that names "source", "target" and "weight"');
  }
  return { delimiter, roles };
}
