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
  /** A lint rule that is off until lhp.yaml gives it a level. */
  readonly optIn?: true;
  /** Its line may hold a credential, so only the place is shown. */
  readonly concealsLine?: true;
}

export type CodeTable = Record<string, CodeInfo>;
