/** How a command's action hands back its exit code. */
export type Finish = (exitCode: number) => void;

export function examples(intro: string, lines: readonly string[]): string {
  return `\n${intro}Examples:\n${lines.map((line) => `  pqbench ${line}`).join("\n")}`;
}
