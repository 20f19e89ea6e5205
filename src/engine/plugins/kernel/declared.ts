// `export const declaration = { … }` in a kernel plug-in. AssemblyScript has no untyped objects, so the
// statement is cut out before the compiler sees the file, and evaluated as JavaScript.

import { Script } from "node:vm";
import { usageError } from "../../../base/errors.js";
import { memberOf } from "../script/script.js";

const START = /^\uFEFF?(?:export\s+)?const\s+declaration\s*=\s*/m;
const TIMEOUT_MILLISECONDS = 5000;

/** The rest of the file keeps its line and column numbers. */
export function cutDeclaration(path: string, text: string): { declared: object; rest: string } {
  const start = START.exec(text);
  if (!start) return { declared: {}, rest: text };
  const from = start.index + start[0].length;
  try {
    const { script, end } = objectLiteralAt(text, from);
    const blank = text.slice(start.index, end).replace(/[^\r\n]/g, " ");
    return {
      declared: structuredClone(script.runInNewContext({}, { timeout: TIMEOUT_MILLISECONDS })),
      rest: text.slice(0, start.index) + blank + text.slice(end),
    };
  } catch (error) {
    const line = text.slice(0, from).split("\n").length;
    throw usageError(
      `${path}, line ${line}: the declaration must be an object literal that refers to nothing else: ` +
        String(memberOf(error, "message")),
    );
  }
}

/** It ends at the first brace up to which it parses. */
function objectLiteralAt(text: string, from: number): { script: Script; end: number } {
  for (let end = text.indexOf("}", from) + 1; text[from] === "{" && end > 0; end = text.indexOf("}", end) + 1) {
    try {
      return { script: new Script(`(${text.slice(from, end)})`), end };
    } catch {
      // That brace closes something inside, or stands in a string or a comment.
    }
  }
  throw new SyntaxError("it does not parse as one");
}
