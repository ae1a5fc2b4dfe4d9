import type { Code } from "../../diagnostics/codes/index.js";
import type { Severity } from "../../diagnostics/diagnostic.js";
import { plural } from "../../diagnostics/suggest.js";
import { MAX_DEPTH } from "./limits.js";

/** Something wrong at an offset in a file's text. */
export interface Fault {
  readonly code: Code;
  readonly at: number;
  readonly message: string;
  readonly hint?: string;
  readonly severity?: Severity;
  /** The text at `at` that is to blame. */
  readonly find?: string;
  /** The offset of an earlier entry that this one clashes with. */
  readonly first?: number;
}

export const QUOTE_IT = "put the whole value in quotes";

export function tooMuch(at: number, what: string, limit: number, unit: string): Fault {
  const message = `${what} the limit of ${plural(limit, unit)}`;
  return { code: "limit-exceeded", at, message, hint: "split the file or simplify it" };
}

export const tooDeep = (at: number): Fault => tooMuch(at, "maps and lists are nested past", MAX_DEPTH, "level");
