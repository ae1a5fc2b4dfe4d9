// Finds the strings and comments in Python source. It needs no more of the text to be valid, so it also
// serves before tokens are filled in.

export class PythonSyntaxError extends Error {
  constructor(
    readonly offset: number,
    message: string,
  ) {
    super(message);
  }
}

export interface Range {
  readonly start: number;
  readonly end: number;
}

/** A string literal, from its prefix to its closing quote. */
export interface Literal extends Range {
  /** In lower case: `r`, `f`, `rb`… */
  readonly prefix: string;
  readonly quote: string;
  readonly fields: readonly Field[];
}

/** An f-string's `{…}`, braces included. */
export interface Field extends Range {
  readonly expression: Range;
  /** Fields in its format specification. */
  readonly inner: readonly Field[];
}

/** As many brackets as Python itself allows. */
export const MAX_NESTING = 200;

const OPENING = /([rR][bBfFtT]?|[bBfFtT][rR]?|[uU])?("""|'''|"|')/y;

/** The string literal that starts at `start`, if one does. */
export function literalAt(text: string, start: number, depth = 0): Literal | undefined {
  OPENING.lastIndex = start;
  const opening = OPENING.exec(text);
  if (!opening) return undefined;
  const prefix = opening[1]?.toLowerCase() ?? "";
  const quote = opening[2] ?? "";
  const formatted = prefix.includes("f") || prefix.includes("t");
  const fields: Field[] = [];
  for (let at = OPENING.lastIndex; at < text.length; at++) {
    const character = text[at];
    if (character === "\\") {
      const named = formatted && !prefix.includes("r") && /^N\{[\w -]+\}/.exec(text.slice(at + 1, at + 100));
      if (named) at += named[0].length;
      else if (!formatted || (text[at + 1] !== "{" && text[at + 1] !== "}")) at++;
    } else if (character === quote[0] && text.startsWith(quote, at)) {
      return { start, end: at + quote.length, prefix, quote, fields };
    } else if (character === "\n" && quote.length === 1) break;
    else if (formatted && (character === "{" || character === "}")) {
      if (text[at + 1] === character) at++;
      else if (character === "}") throw new PythonSyntaxError(at, "a single `}` in an f-string must be written `}}`");
      else {
        const field = fieldAt(text, at, quote, depth + 1);
        fields.push(field);
        at = field.end - 1;
      }
    }
  }
  throw new PythonSyntaxError(start, "this string is never closed");
}

const WORD = /[\w\u0080-\uffff]+/y;

function wordEnd(text: string, at: number): number {
  WORD.lastIndex = at;
  return WORD.test(text) ? WORD.lastIndex : at + 1;
}

export function lineEnd(text: string, at: number): number {
  const end = text.indexOf("\n", at);
  return end < 0 ? text.length : end;
}

function fieldAt(text: string, start: number, quote: string, depth: number): Field {
  if (depth > MAX_NESTING) throw new PythonSyntaxError(start, "f-strings are nested too deeply");
  let at = start + 1;
  for (let open = 0; at < text.length; ) {
    const character = text[at] ?? "";
    if ("=!<>".includes(character) && text[at + 1] === "=") at += 2;
    else if (open === 0 && "}:!=".includes(character)) break;
    else if (character === "#") at = lineEnd(text, at);
    else {
      if ("([{".includes(character)) open++;
      else if (")]}".includes(character)) open--;
      at = literalAt(text, at, depth)?.end ?? wordEnd(text, at);
    }
  }
  const expression = { start: start + 1, end: at };
  const inner: Field[] = [];
  while (at < text.length && !text.startsWith(quote, at)) {
    if (text[at] === "}") return { start, end: at + 1, expression, inner };
    const field = text[at] === "{" ? fieldAt(text, at, quote, depth + 1) : undefined;
    if (field) inner.push(field);
    at = field?.end ?? at + 1;
  }
  throw new PythonSyntaxError(start, "this `{` in an f-string is never closed");
}

/** The strings and comments of a text, in order, as far as the first string that is not closed. */
export function scan(text: string, from = 0, to = text.length): { literals: Literal[]; comments: Range[] } {
  const literals: Literal[] = [];
  const comments: Range[] = [];
  try {
    for (let at = from; at < to; ) {
      const literal = literalAt(text, at);
      const end = literal?.end ?? (text[at] === "#" ? lineEnd(text, at) : wordEnd(text, at));
      if (literal) literals.push(literal);
      else if (text[at] === "#") comments.push({ start: at, end });
      at = end;
    }
  } catch (error) {
    if (!(error instanceof PythonSyntaxError)) throw error;
  }
  return { literals, comments };
}

/** Each line, and whether it starts inside a string, where adding or removing a margin would change the value. */
export function codeLines(code: string): { text: string; inString: boolean }[] {
  const { literals } = scan(code);
  let offset = 0;
  let next = 0;
  return code.split("\n").map((text) => {
    while ((literals[next]?.end ?? Infinity) <= offset) next++;
    const inString = (literals[next]?.start ?? Infinity) < offset;
    offset += text.length + 1;
    return { text, inString };
  });
}
