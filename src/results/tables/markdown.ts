/** Text that GitHub-flavoured Markdown shows as it is, on one line: no markup, HTML, link, formula or emoji. */
export function markdownText(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, " ")
    .trim()
    .replace(/[\\`*_[\]<>|~&$#@]|:(?=\/\/|[\w+-]+:)|(?<=www)\./gi, "\\$&")
    .replace(/^[-+=](?=[-=\s]|$)|(?<=^\d+)[.)](?=\s|$)/, "\\$&");
}

export function markdownTable(columns: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string => `| ${cells.map(markdownText).join(" | ")} |`;
  return [line(columns), `|${"---|".repeat(columns.length)}`, ...rows.map(line)].join("\n");
}
