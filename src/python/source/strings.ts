// What string literals mean.
import { type Field, type Literal, PythonSyntaxError } from "./scan.js";
import type { Expr, Formatted } from "./syntax.js";

const ESCAPE = /\\(?:[0-7]{1,3}|x[\da-fA-F]{0,2}|u[\da-fA-F]{0,4}|U[\da-fA-F]{0,8}|N\{[\w -]+\}|[^{}])|\{\{|\}\}/g;
const LETTERS: Readonly<Record<string, string>> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };
const LENGTHS: Readonly<Record<string, number>> = { x: 4, u: 6, U: 10 };

/** The text from `start` to `end` of a literal. `\N{…}` stays as written, as we hold no table of names. */
function decode(text: string, { prefix }: Literal, start: number, end: number): string {
  const written = text.slice(start, end);
  const formatted = /[ft]/.test(prefix);
  if (prefix.includes("r")) return formatted ? written.replace(/([{}])\1/g, "$1") : written;
  if (!formatted && !written.includes("\\")) return written;
  return written.replace(ESCAPE, (found, offset: number) => {
    const letter = found[1] ?? "";
    if (found[0] !== "\\") return formatted ? letter : found;
    if ("\\'\"".includes(letter)) return letter;
    if (letter === "\n") return "";
    if (letter >= "0" && letter <= "7") return String.fromCharCode(Number.parseInt(found.slice(1), 8));
    if (prefix.includes("b") && letter !== "x") return LETTERS[letter] ?? found;
    const length = LENGTHS[letter];
    if (length === undefined && found !== "\\N") return LETTERS[letter] ?? found;
    const code = Number.parseInt(found.slice(2), 16);
    if (found.length === length && code <= 0x10ffff) return String.fromCodePoint(code);
    throw new PythonSyntaxError(start + offset, `\`\\${letter}\` starts an escape that is not complete`);
  });
}

export function partsOfLiteral(text: string, literal: Literal, read: (field: Field) => Expr): (string | Formatted)[] {
  const parts: (string | Formatted)[] = [];
  let at = literal.start + literal.prefix.length + literal.quote.length;
  for (const field of literal.fields) {
    const { start, end, expression, inner } = field;
    const own = read(field);
    const value: Expr = inner.length > 0 ? { kind: "other", parts: [own, ...inner.map(read)], start, end } : own;
    parts.push(decode(text, literal, at, start), { value, bare: expression.end === end - 1, start, end });
    at = end;
  }
  parts.push(decode(text, literal, at, literal.end - literal.quote.length));
  return parts;
}
