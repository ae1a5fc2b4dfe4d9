// Python source as tokens, and a cursor over them.

import { isKeyword } from "../names.js";
import { type Literal, lineEnd, literalAt, MAX_NESTING, PythonSyntaxError, type Range } from "./scan.js";

export interface Token extends Range {
  /** Operators and keywords are their own kind. */
  readonly kind: string;
  readonly text: string;
  readonly literal: Literal | undefined;
}

const NAME = /[A-Za-z_]\w*(?![\w\u0080-\uffff])/y;
const WIDE_NAME = /[\p{XID_Start}_]\p{XID_Continue}*/uy;
const NUMBER = /0x[\da-f_]+|0[ob][\d_]+|(?:\d[\d_]*(?:\.[\d_]*)?|\.\d[\d_]*)(?:e[-+]?\d[\d_]*)?j?/iy;
const OPERATOR = /\.\.\.|->|(?:\*\*|\/\/|<<|>>|[-+*/%@&|^<>=:])=?|!=|[()[\]{},;.~]/y;
const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}" };

function match(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.test(text) ? text.slice(at, pattern.lastIndex) : undefined;
}

function tokenAt(text: string, start: number): Token {
  const token = (kind: string, word: string, literal?: Literal): Token => {
    return { kind, text: word, start, end: literal?.end ?? start + word.length, literal };
  };
  const first = text[start] ?? "";
  if ("(),[]{}".includes(first)) return token(first, first);
  const name = match(NAME, text, start);
  const next = text[start + (name?.length ?? 0)];
  const literal = next === '"' || next === "'" ? literalAt(text, start) : undefined;
  if (literal) return token("<string>", "", literal);
  if (name) return token(isKeyword(name) ? name : "<name>", name);
  const number = match(NUMBER, text, start);
  if (number && /^0[\d_]*$/.test(number) && /[1-9]/.test(number)) {
    throw new PythonSyntaxError(start, "a whole number cannot start with 0");
  }
  if (number) return token("<number>", number);
  const operator = match(OPERATOR, text, start);
  if (operator) return token(operator, operator);
  const wide = match(WIDE_NAME, text, start);
  if (wide) return token("<name>", wide);
  const code = text.codePointAt(start) ?? 0;
  const shown = code > 32 && code < 127 ? `\`${first}\`` : `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
  throw new PythonSyntaxError(start, `the character ${shown} has no meaning here`);
}

/** A margin's width with tabs of 8 and of 1. Python wants both to tell the same story. */
function measure(margin: string): [number, number] {
  const counted = margin.slice(margin.lastIndexOf("\f") + 1);
  let width = 0;
  for (const each of counted) width = each === "\t" ? width + 8 - (width % 8) : width + 1;
  return [width, counted.length];
}

/** @param range Just this part, read as if it stood in parentheses. */
function tokenise(text: string, range?: Range): Token[] {
  const tokens: Token[] = [];
  const open: Token[] = [];
  const margins: [number, number][] = [[0, 0]];
  const end = range?.end ?? text.length;
  const mark = (kind: string, at: number) => tokens.push({ kind, text: "", start: at, end: at, literal: undefined });
  const indent = (from: number, at: number): void => {
    const [width, length] = measure(text.slice(from, at));
    const deeper = width > (margins.at(-1)?.[0] ?? 0);
    for (; width < (margins.at(-1)?.[0] ?? 0); margins.pop()) mark("<dedent>", at);
    const [outerWidth = 0, outerLength = 0] = margins.at(-1) ?? [];
    if (!deeper && width !== outerWidth) throw new PythonSyntaxError(at, "this indentation matches no line above");
    if (deeper ? length <= outerLength : length !== outerLength) {
      throw new PythonSyntaxError(at, "tabs and spaces are mixed in this indentation");
    }
    if (!deeper) return;
    margins.push([width, length]);
    mark("<indent>", at);
  };
  let lineStart: number | undefined = range ? undefined : 0;
  for (let at = range?.start ?? 0; at < end; ) {
    const character = text[at];
    if (character === " " || character === "\t" || character === "\f" || character === "\r") at++;
    else if (character === "#") at = lineEnd(text, at);
    else if (character === "\n") {
      if (!range && open.length === 0) {
        if (lineStart === undefined) mark("<newline>", at);
        lineStart = at + 1;
      }
      at++;
    } else {
      if (lineStart !== undefined) indent(lineStart, at);
      lineStart = undefined;
      if (character === "\\" && text[at + 1] === "\n" && at + 2 < end) {
        at += 2;
        continue;
      }
      const token = tokenAt(text, at);
      if (character === "(" || character === "[" || character === "{") open.push(token);
      else if (character === ")" || character === "]" || character === "}") {
        const opener = open.pop()?.kind;
        const message = opener ? `\`${character}\` cannot close \`${opener}\`` : `this \`${character}\` closes nothing`;
        if (CLOSERS[opener ?? ""] !== character) throw new PythonSyntaxError(at, message);
      }
      tokens.push(token);
      at = token.end;
    }
  }
  const unclosed = open.pop();
  if (unclosed) throw new PythonSyntaxError(unclosed.start, `this \`${unclosed.kind}\` is never closed`);
  if (!range && lineStart === undefined) mark("<newline>", end);
  for (; margins.length > 1; margins.pop()) mark("<dedent>", end);
  mark("<end>", end);
  return tokens;
}

const DESCRIPTIONS: Readonly<Record<string, string>> = {
  "<name>": "a name",
  "<string>": "a string",
  "<newline>": "the end of the line",
  "<indent>": "an indented block",
  "<dedent>": "the end of the block",
  "<end>": "the end of the code",
};

export class Cursor {
  private readonly tokens: Token[];
  private index = 0;
  /** The next token. */
  token: Token;
  /** Where the last token with any text ended. */
  end = 0;

  constructor(
    readonly text: string,
    range?: Range,
    public depth = 0,
  ) {
    this.tokens = tokenise(text, range);
    this.token = this.peek(0);
  }

  peek(ahead: number): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)] as Token;
  }

  at(kind: string): boolean {
    return this.token.kind === kind;
  }

  next(): Token {
    const { token } = this;
    if (token.end > token.start) this.end = token.end;
    this.index++;
    this.token = this.peek(0);
    return token;
  }

  take(kind: string): boolean {
    return this.at(kind) && Boolean(this.next());
  }

  expect(kind: string): Token {
    return this.at(kind) ? this.next() : this.missing(DESCRIPTIONS[kind] ?? `\`${kind}\``);
  }

  missing(wanted: string): never {
    const { kind, text, start } = this.token;
    throw new PythonSyntaxError(start, `expected ${wanted}, but found ${text ? `\`${text}\`` : DESCRIPTIONS[kind]}`);
  }

  /** Guards recursion. */
  nested<T>(read: (cursor: Cursor) => T): T {
    if (++this.depth > MAX_NESTING) throw new PythonSyntaxError(this.token.start, "this is nested too deeply");
    const result = read(this);
    this.depth--;
    return result;
  }

  /** Undefined, with nothing consumed, if `read` meets an error. */
  attempt<T>(read: () => T): T | undefined {
    const { index, token, end, depth } = this;
    try {
      return read();
    } catch (error) {
      if (!(error instanceof PythonSyntaxError)) throw error;
      Object.assign(this, { index, token, end, depth });
      return undefined;
    }
  }

  /** Items with commas between them, as far as `closer`, which is consumed. */
  list<T>(closer: string, read: (cursor: Cursor) => T, items: T[] = []): T[] {
    while (!this.take(closer)) {
      if (items.length > 0 && !this.take(",")) this.missing(`\`,\` or \`${closer}\``);
      if (items.length === 0 || !this.at(closer)) items.push(read(this));
    }
    return items;
  }
}
