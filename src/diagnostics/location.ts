import type { Code } from "./codes/index.js";
import type { Severity } from "./diagnostic.js";

/** A span, looked up in its file. Lines and columns count from 1, and columns count UTF-16 code units. */
export interface Location {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
  readonly endLine?: number;
  /** Just past the last character. */
  readonly endColumn?: number;
  /** For workbooks: `Sheet!B3`. */
  readonly cell?: string;
  /** The text of `line`. */
  readonly source?: string;
}

export interface LocatedNote {
  readonly message: string;
  readonly location?: Location;
  /** How many more flowgroups came by the same fault. */
  readonly others?: number;
}

/** A diagnostic that is ready to be shown, or written as JSON. */
export interface LocatedDiagnostic {
  readonly code: Code;
  readonly severity: Severity;
  readonly message: string;
  readonly hint?: string;
  /** Text that mends the fault when it replaces the location's. */
  readonly replacement?: string;
  /** LHP's code for the same fault. */
  readonly lhp?: string;
  readonly location?: Location;
  readonly notes: readonly LocatedNote[];
}
