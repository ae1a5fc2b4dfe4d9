// Spark SQL as tokens, in one pass. Every query of a project comes through here, so a token is a place in
// three arrays, and no text is copied until someone asks for it.
import { unquoteString } from "./quote.js";

/** The words that give a query its shape. Any other word has the tag `word`. */
const KEYWORDS = [
  ...(["all", "as", "by", "distinct", "except", "from", "group", "having", "intersect", "join", "lateral"] as const),
  ...(["limit", "minus", "order", "over", "qualify", "recursive", "select", "stream", "table", "union"] as const),
  ...(["values", "view", "where", "window", "with"] as const),
];
const MARKS = ["(", ")", "[", "]", ",", ".", ";", ":", "<", ">", "*", "|"] as const;

export type Keyword = (typeof KEYWORDS)[number];
export type Tag = Keyword | (typeof MARKS)[number] | "word" | "number" | "quoted" | "string" | "operator";

export interface Fault {
  readonly message: string;
  readonly offset: number;
}

export interface Tokens {
  readonly text: string;
  readonly tags: readonly Tag[];
  readonly starts: readonly number[];
  /** For an opening bracket, the index of the one that closes it. For any other token, the offset of its end. */
  readonly ends: readonly number[];
  /** The first quote, comment or bracket that is out of balance. */
  readonly fault?: Fault;
}

const code = (char: string): number => char.charCodeAt(0);
const mix = (hash: number, char: number): number => (Math.imul(hash, 31) + (char | 32)) & 0xfffffff;
const BY_HASH = new Map(KEYWORDS.map((word) => [[...word].map(code).reduce(mix, 0), word]));
const BY_CODE = Array.from({ length: 128 }, (_, char): Tag => MARKS.find((mark) => code(mark) === char) ?? "operator");
const IN_WORD = Uint8Array.from({ length: 128 }, (_, char) => Number(/[\w$]/.test(String.fromCharCode(char))));
const NAME_TAGS = new Set<Tag | undefined>([...KEYWORDS, "word", "quoted"]);
const VARIABLE = /\{[^\s{}]*\}/y;

const inWord = (char: number): boolean => (char < 128 ? IN_WORD[char] === 1 : !/\s/.test(String.fromCharCode(char)));

export function tokenize(text: string): Tokens {
  const tags: Tag[] = [];
  const starts: number[] = [];
  const ends: number[] = [];
  const open: number[] = [];
  const { length } = text;
  let fault: Fault | undefined;
  for (let at = 0; at < length; ) {
    const start = at;
    const char = text.charCodeAt(at);
    if (char <= 32) {
      at++;
      continue;
    }
    const next = at + 1 < length ? text.charCodeAt(at + 1) : 0;
    let tag: Tag | undefined;
    if (char === 39 || char === 34 || char === 96 || ((char | 32) === 114 && (next === 39 || next === 34))) {
      tag = char === 96 ? "quoted" : "string";
      at = endOfQuote(text, at);
    } else if (inWord(char)) {
      let hash = 0;
      for (let each = char; inWord(each); each = at < length ? text.charCodeAt(at) : 0) {
        hash = mix(hash, each);
        at = each === 36 ? endOfVariable(text, at + 1) : at + 1;
      }
      const keyword = BY_HASH.get(hash);
      tag = keyword && spells(text, start, at, keyword) ? keyword : char >= 48 && char <= 57 ? "number" : "word";
    } else if (char === 45 && next === 45) at = text.indexOf("\n", at) + 1 || length;
    else if (char === 47 && next === 42) at = endOfComment(text, at);
    else tag = BY_CODE[text.charCodeAt(at++)];
    if (at < 0) {
      const what = tag === undefined ? "comment" : tag === "string" ? "string" : "back-quoted name";
      fault ??= { message: `this ${what} is never closed`, offset: start };
      break;
    }
    if (tag === undefined) continue;
    if (tag === "(" || tag === "[") open.push(tags.length);
    else if (tag === ")" || tag === "]") {
      const opener = open.pop();
      if (opener !== undefined) ends[opener] = tags.length;
      if (opener === undefined || (tags[opener] === "(") !== (tag === ")")) {
        fault ??= { message: `this \`${tag}\` closes nothing`, offset: start };
      }
    }
    tags.push(tag);
    starts.push(start);
    ends.push(at);
  }
  for (const opener of open) {
    ends[opener] = tags.length;
    fault ??= { message: `this \`${tags[opener]}\` is never closed`, offset: starts[opener] ?? 0 };
  }
  return { text, tags, starts, ends, fault };
}

function spells(text: string, start: number, end: number, keyword: string): boolean {
  if (end - start !== keyword.length) return false;
  for (let at = start; at < end; at++) if ((text.charCodeAt(at) | 32) !== keyword.charCodeAt(at - start)) return false;
  return true;
}

/** A `${name}` that the platform fills in at run time is part of the word around it. */
function endOfVariable(text: string, at: number): number {
  VARIABLE.lastIndex = at;
  return VARIABLE.test(text) ? VARIABLE.lastIndex : at;
}

function endOfQuote(text: string, start: number): number {
  const raw = (text.charCodeAt(start) | 32) === 114;
  const quote = text.charCodeAt(raw ? start + 1 : start);
  for (let at = start + (raw ? 2 : 1); at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (char === 92 && !raw && quote !== 96) at++;
    else if (char === quote && (raw || text.charCodeAt(at + 1) !== quote)) return at + 1;
    else if (char === quote) at++;
  }
  return -1;
}

/** Spark's bracketed comments nest. */
function endOfComment(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const step = text.startsWith("/*", at) ? 1 : text.startsWith("*/", at) ? -1 : 0;
    if (step === 0) continue;
    at++;
    depth += step;
    if (depth === 0) return at + 1;
  }
  return -1;
}

const opens = (tag: Tag | undefined): boolean => tag === "(" || tag === "[";

/** The index of the next token, or of the one after the bracket that this one opens. */
export function after({ tags, ends }: Tokens, index: number): number {
  return (opens(tags[index]) ? (ends[index] ?? index) : index) + 1;
}

export function startOf({ text, starts }: Tokens, index: number): number {
  return starts[index] ?? text.length;
}

export function endOf(tokens: Tokens, index: number): number {
  return opens(tokens.tags[index]) ? startOf(tokens, index) + 1 : (tokens.ends[index] ?? tokens.text.length);
}

/** The text from the token `first` to the token `last`, as written. */
export function textOf(tokens: Tokens, first: number, last = first): string {
  return tokens.text.slice(startOf(tokens, first), endOf(tokens, last));
}

/** For comparing with a keyword. A quoted token keeps its quotes, and so is never one. */
export function wordAt(tokens: Tokens, index: number): string {
  return textOf(tokens, index).toLowerCase();
}

/** Spark reserves almost no word, and lets a name start with a digit. */
export function isName(tokens: Tokens, index: number): boolean {
  const tag = tokens.tags[index];
  return NAME_TAGS.has(tag) || (tag === "number" && !/^\d+(e\d*|[lsydf]|bd)?$/i.test(textOf(tokens, index)));
}

/** A name without its back-quotes, or a string without its quotes. */
export function valueAt(tokens: Tokens, index: number): string {
  const text = textOf(tokens, index);
  const tag = tokens.tags[index];
  return tag === "quoted" ? text.slice(1, -1).replaceAll("``", "`") : tag === "string" ? unquoteString(text) : text;
}

/** The index of the last part of the dotted name that starts at `index`. */
export function lastOfName(tokens: Tokens, index: number): number {
  let last = index;
  while (tokens.tags[last + 1] === "." && isName(tokens, last + 2)) last += 2;
  return last;
}

/** The dotted name from `first` to `last` as written, less any space or comment between its parts. */
export function nameOf(tokens: Tokens, first: number, last: number): string {
  let name = textOf(tokens, first);
  for (let at = first + 2; at <= last; at += 2) name += `.${textOf(tokens, at)}`;
  return name;
}
