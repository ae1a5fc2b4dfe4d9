import { CODES, type Code } from "./codes/index.js";
import type { Note, Span } from "./span.js";

export type Severity = "error" | "warning";

/** A fault in a user's project. Faults are values; exceptions are for Penstock's own bugs. */
export interface Diagnostic {
  readonly code: Code;
  readonly severity: Severity;
  /** One lower-case sentence with no full stop. Users' words go in back-quotes. */
  readonly message: string;
  readonly span?: Span;
  /** What to do about it. */
  readonly hint?: string;
  /** Text that mends the fault when it replaces the span: an editor's quick fix. */
  readonly replacement?: string;
  readonly notes?: readonly Note[];
}

export type Details = Partial<Pick<Diagnostic, "severity" | "hint" | "replacement" | "notes">>;

/** Anything that collects diagnostics. */
export interface Sink {
  readonly diagnostics: Diagnostic[];
}

export function diagnostic(code: Code, span: Span | undefined, message: string, details?: Details): Diagnostic {
  return { code, severity: CODES[code].severity, message, span, ...details };
}

/** Returns undefined, so that a function can report a fault and give up in one statement. */
export function report(sink: Sink, code: Code, span: Span | undefined, message: string, details?: Details): undefined {
  sink.diagnostics.push(diagnostic(code, span, message, details));
}

/** Whether these diagnostics stop a command. Under `--strict`, warnings do too. */
export function fails(diagnostics: readonly Diagnostic[], strict = false): boolean {
  return diagnostics.some((each) => strict || each.severity === "error");
}
