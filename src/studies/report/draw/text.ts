// Node has no canvas to measure text with, so layout works from the proportions of Helvetica and its twins.

export const FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif";

/** How much wider bold text is. */
export const BOLD_WIDTH = 1.08;

/** Upper bounds, in ems. Anything else may come from another font, and counts as a full em. */
const WIDTHS: readonly (readonly [RegExp, number])[] = [
  [/[ijl'|]/, 0.26],
  [/[ ftI.,:;!/\\[\]]/, 0.28],
  [/[r()\-"`{}*]/, 0.39],
  [/[⁻⁰¹²³⁴-⁹]/, 0.41],
  [/[cksvxyzJ]/, 0.5],
  [/[a-ln-v\d_?#$L]/, 0.56],
  [/[=+<>~^≥±×−]/, 0.59],
  [/[A-LN-VX-Zw&]/, 0.78],
  [/[mM]/, 0.84],
];

export function textWidth(text: string, size: number): number {
  let ems = 0;
  for (const character of text) ems += WIDTHS.find(([pattern]) => pattern.test(character))?.[1] ?? 1.02;
  return ems * size;
}

/** Breaks after spaces and colons, and inside a word only if it is longer than a line. */
export function wrapText(text: string, size: number, width: number): string[] {
  const words = text.replace(/\s+/g, " ").split(/(?<=[ :])/);
  const lines: string[] = [];
  let line = "";
  for (const piece of words.flatMap((word) => (textWidth(word, size) > width ? [...word] : [word]))) {
    if (line !== "" && textWidth((line + piece).trimEnd(), size) > width) {
      lines.push(line.trimEnd());
      line = "";
    }
    line += piece;
  }
  return [...lines, line.trimEnd()];
}
