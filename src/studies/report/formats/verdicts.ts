const SIGNS = { reproduced: "✓", differs: "✗", open: "○" } as const;

/** A claim that needs more cores, or was not measured, is open. */
export function verdictKind(verdict: string): keyof typeof SIGNS {
  return verdict === "reproduced" || verdict === "differs" ? verdict : "open";
}

/** A sign carries the verdict where there is no colour. */
export function signed(verdict: string, count?: number): string {
  return `${SIGNS[verdictKind(verdict)]} ${verdict}${count === undefined ? "" : `: ${count}`}`;
}
