/** What `penstock explain` and docs/diagnostics.md say about a code. */
export interface CodeInfo {
  readonly severity: "error" | "warning";
  /** What is wrong and why it matters. */
  readonly reason: string;
  /** A few lines that cause it. */
  readonly example: string;
  readonly fix: string;
  /** LHP's code for the same fault, where its reference pages name one. */
  readonly lhp?: string;
}

export type CodeTable = Record<string, CodeInfo>;
