// Credentials that are written out. No message repeats one.
import { report } from "../../diagnostics/diagnostic.js";
import { type Span, spanAtOffset } from "../../diagnostics/span.js";
import type { Project } from "../../expand/project.js";
import { fork, type Reader, readText } from "../../project/reader.js";
import type { Written } from "./files.js";

const WORD = "password|passwd|pwd|secret|token|(?:api|access|account|private|secret)[_.-]?key";
const IS_KEY = new RegExp(`(?:${WORD})$`, "i");
/** Stands for a value that comes from elsewhere. */
const PLACEHOLDER = /[$%]?\{/;
const IN_TEXT = [
  // In a connection string, a URL's query or a JAAS line.
  new RegExp(`(?:${WORD}|\\bsig)=(?:["']([^"'\\n]+)["']|([^\\s;&"']+))`, "gi"),
  /:\/\/[^\s/:@]{1,200}:([^\s/@]{1,500})@/g,
  /\b(dapi[\da-f]{32}|AKIA[\dA-Z]{16})\b|-----BEGIN ([A-Z ]*PRIVATE KEY)/g,
];
/** In code, only a quoted value is text: `password=given` passes a variable on. */
const IN_CODE = [new RegExp(`(?:${WORD})["']?\\s?(?:=>?|:)\\s?["']([^"'\\s]{4,})["']`, "gi"), ...IN_TEXT.slice(1)];

function flag(reader: Reader, span: Span, what: string): void {
  report(reader, "literal-credential", span, `${what} a credential in plain text`, {
    hint: "write `${secret:scope/key}`",
  });
}

function find(text: string, patterns: readonly RegExp[]): { value: string; index: number }[] {
  return patterns.flatMap((pattern) =>
    [...text.matchAll(pattern)].map(({ 1: one, 2: other, index }) => ({ value: one ?? other ?? "", index })),
  );
}

export function lintCredentials(
  reader: Reader,
  { tokens }: Project,
  texts: readonly Written[],
  code: readonly string[],
): void {
  const flagged = new Set<string>();
  const check = (value: string, span: Span, key: unknown, depth = 0): void => {
    const token = tokens.definitions.get(/^\$?\{(\w+)\}$/.exec(value)?.[1] ?? "");
    if (token?.span && depth < 8)
      return check(String(token.value ?? ""), token.span, token.span.path?.at(-1), depth + 1);
    const place = `${span.file}:${span.document}:${span.path}`;
    if (value === "" || PLACEHOLDER.test(value) || flagged.has(place)) return;
    flagged.add(place);
    flag(reader, span, `\`${key}\` holds`);
  };
  for (const { text, span } of texts) {
    const key = span.path.at(-1);
    // Under `secrets` are the names of scopes, and in the others the names of columns.
    if (span.path.some((part) => /^(secrets|description|comment|column_mapping|type_casting)$/.test(`${part}`)))
      continue;
    if (IS_KEY.test(`${key}`)) check(text, span, key);
    else
      for (const { value } of find(text, /^(sql|query|batch_handler)$/.test(`${key}`) ? IN_CODE : IN_TEXT))
        check(value, span, key);
  }
  for (const file of code) {
    const text = readText(fork(reader), file) ?? "";
    const lines = find(text, IN_CODE).flatMap(({ value, index }) =>
      PLACEHOLDER.test(value) ? [] : [spanAtOffset(file, text, index).line],
    );
    for (const line of new Set(lines)) flag(reader, { file, line }, "this line holds");
  }
}
