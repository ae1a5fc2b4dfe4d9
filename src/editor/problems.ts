// The compiler's diagnostics as the protocol has them, and their quick fixes.
import type { CodeAction, Diagnostic as Problem } from "vscode-languageserver";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { group } from "../diagnostics/render/group.js";
import type { Note, Span } from "../diagnostics/span.js";
import { plural } from "../diagnostics/suggest.js";
import { type Session, sourceOf } from "./session.js";
import type { Source } from "./source.js";

const SEVERITIES = { error: 1, warning: 2 } as const;
const WHOLE_PROJECT: Span = { file: "lhp.yaml" };

export interface FileProblems {
  readonly problems: Problem[];
  /** What they were made from. While all of it stays the same, so do they. */
  readonly diagnostics: readonly Diagnostic[];
  readonly sources: readonly Source[];
}

/** By file. Finding the lines of a thousand warnings would take longer than a pass, so `last` is reused. */
export function problemsOf(session: Session, last: ReadonlyMap<string, FileProblems>): Map<string, FileProblems> {
  const byFile = new Map<string, Diagnostic[]>();
  for (const each of [...session.diagnostics, ...session.diagnostics.flatMap((each) => echo(session, each))]) {
    const { file } = each.span ?? WHOLE_PROJECT;
    if (!byFile.get(file)?.push(each)) byFile.set(file, [each]);
  }
  const problemsIn = (file: string, diagnostics: readonly Diagnostic[]): FileProblems => {
    const known = last.get(file);
    const isSame =
      known?.diagnostics.length === diagnostics.length &&
      diagnostics.every((each, at) => each === known.diagnostics[at]);
    if (isSame && known.sources.every((source) => session.sources.get(source.path) === source)) return known;
    const grouped = group(diagnostics);
    const files = new Set([file, ...grouped.flatMap(notesOf).flatMap(({ span }) => span?.file ?? [])]);
    const sources = [...files].map((path) => sourceOf(session, path));
    return { problems: grouped.map((each) => problemOf(session, each)), diagnostics, sources };
  };
  return new Map([...byFile].map(([file, diagnostics]) => [file, problemsIn(file, diagnostics)]));
}

const notesOf = ({ span, notes = [] }: Diagnostic): Note[] => [...(span?.via ?? []), ...notes];

/** An error in a template may be the fault of the parameter that is being typed, so it shows there too. */
function echo({ open }: Session, { code, severity, message, hint, span }: Diagnostic): Diagnostic[] {
  const here = span?.via?.findLast((note) => note.span && note.span.file !== span.file && open.has(note.span.file));
  if (severity !== "error" || !here?.span) return [];
  const notes = [{ message: "the fault is at", span }];
  return [{ code, severity, message, hint, span: { ...here.span, via: undefined }, notes }];
}

function problemOf(session: Session, diagnostic: Diagnostic): Problem {
  const { code, severity, message, hint, replacement, span = WHOLE_PROJECT } = diagnostic;
  const notes = notesOf(diagnostic);
  const relatedInformation = notes.flatMap((note) => {
    if (!note.span) return [];
    const source = sourceOf(session, note.span.file);
    return [{ message: wordsOf(note), location: { uri: source.uri, range: source.rangeOfSpan(note.span) } }];
  });
  const source = sourceOf(session, span.file);
  const range = source.rangeOfSpan(span);
  const written = source.lines.getText(range);
  // Where the faulty word came from a token or parameter, the span is wider than the text that the fix is for.
  const fits =
    replacement !== undefined && written !== "" && (span.find ? written === span.find : !/[{}]/.test(written));
  return {
    source: "penstock",
    code,
    severity: SEVERITIES[severity],
    range,
    message: [message, ...notes.filter((note) => !note.span).map(wordsOf), ...(hint ? [hint] : [])].join("\n"),
    relatedInformation,
    data: fits ? replacement : undefined,
  };
}

function wordsOf({ message, span, others }: Note): string {
  const words = span ? `${message} ${span.file}` : message;
  return others ? `${words} and ${plural(others, "more flowgroup")}` : words;
}

export function quickFixes(uri: string, problems: readonly Problem[], from: number, to: number): CodeAction[] {
  return problems
    .filter(({ range, data }) => typeof data === "string" && range.start.line <= to && range.end.line >= from)
    .map((problem) => ({
      title: `Change to ${problem.data}`,
      kind: "quickfix",
      isPreferred: true,
      diagnostics: [problem],
      edit: { changes: { [uri]: [{ range: problem.range, newText: problem.data }] } },
    }));
}
