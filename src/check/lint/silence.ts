// `# penstock: ignore RULE, RULE` silences rules on its own line or, standing alone, on the next. With no rule it
// silences all. For a finding about a whole file it may stand anywhere in that file.
import { lint } from "../../diagnostics/codes/lint.js";
import { type Diagnostic, report } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/span.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import { locator } from "../../project/locate.js";
import { fork, type Reader, readText } from "../../project/reader.js";

const COMMENT = /(?:#|--) *penstock: *ignore\b((?:[ ,]+[a-z][a-z-]*)*)/;
const IS_COMMENT = /^\s*(#|--)/;

interface Silence {
  readonly line: number;
  readonly rules: readonly string[];
}

/** The findings that no comment silences. A comment that names an unknown rule is reported. */
export function withoutSilenced(reader: Reader, findings: readonly Diagnostic[]): Diagnostic[] {
  const locate = locator(reader.host);
  const byFile = new Map<string, Silence[]>();
  const isSilenced = (code: string, span: Span | undefined): boolean => {
    if (!span) return false;
    if (!byFile.has(span.file)) byFile.set(span.file, silencesIn(reader, span.file));
    const matching = byFile.get(span.file)?.filter(({ rules }) => rules.length === 0 || rules.includes(code)) ?? [];
    const line = matching.length > 0 ? locate(span).line : undefined;
    return matching.some((silence) => line === undefined || silence.line === line);
  };
  // One user of a template or preset can silence it for itself, at the line that names it.
  return findings.filter(
    ({ code, span }) => ![span, ...(span?.via ?? []).map((note) => note.span)].some((each) => isSilenced(code, each)),
  );
}

function silencesIn(reader: Reader, file: string): Silence[] {
  const text = readText(fork(reader), file) ?? "";
  const lines = text.includes("penstock:") ? text.split("\n") : [];
  return lines.flatMap((source, index) => {
    const rules = COMMENT.exec(source)?.[1]?.split(/[ ,]+/).filter(Boolean);
    if (!rules) return [];
    for (const rule of rules.filter((each) => !Object.hasOwn(lint, each))) {
      const details = { ...didYouMean(rule, Object.keys(lint)), severity: "warning" } as const;
      report(
        reader,
        "invalid-value",
        { file, line: index + 1, find: rule },
        `there is no lint rule \`${rule}\``,
        details,
      );
    }
    let target = index;
    while (IS_COMMENT.test(lines[target] ?? "")) target++;
    return [{ line: target + 1, rules }];
  });
}
