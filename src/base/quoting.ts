// A file's text in messages.

const LONGEST = 60;

export function printable(text: string): string {
  return text.replace(/[^\P{C}\t]|\ufffd/gu, "?");
}

export function quoted(text: string): string {
  return `"${printable(text.slice(0, LONGEST))}${text.length > LONGEST ? "…" : ""}"`;
}
