// Cuts a source into the tokens that nunjucks's parser takes. Its own lexer cannot serve: it loses escapes
// in strings, ends a tag at the `}}` of a nested map, reads `r/2` as a regex and refuses `#}` in plain text.
import { exceed, fail, JINJA_LIMITS } from "../limits.js";
import { strip, substitute } from "../python/characters.js";
import type { Token } from "./tree.js";

const TAG = /\{[{%#][-+]?/g;
const RAW = /\s*raw\s*(-?)%\}/y;
const END_RAW = /\{%([-+]?)\s*endraw\s*([-+]?)%\}/g;
const BLOCK_END = /[-+]?%\}/y;
const VARIABLE_END = /-?\}\}/y;
const SPACE = /\s*/y;
const WORDS: readonly (readonly [Token["type"], RegExp])[] = [
  ["symbol", /[\p{ID_Start}_]\p{ID_Continue}{0,999}/uy],
  ["operator", /\/\/|\*\*|[=!<>]=|[-+*/%~[\](){}<>=.:|,]/y],
  ["float", /(?<!\.)\d(?:_?\d){0,400}(?:(?:\.\d(?:_?\d){0,400})?e[-+]?\d{1,9}|\.\d(?:_?\d){0,400})/iy],
  ["int", /0b(?:_?[01]){1,999}|0o(?:_?[0-7]){1,300}|0x(?:_?[\da-f]){1,250}|[1-9](?:_?\d){0,300}|0(?:_?0){0,300}/iy],
];
const CLOSERS: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}" };
const ESCAPE = /\\(?:([0-7]{1,3})|x(\p{AHex}{2})|u(\p{AHex}{4})|U(\p{AHex}{8})|(.))/gsu;
const ESCAPED: Readonly<Record<string, string>> = {
  "\n": "",
  "\\": "\\",
  "'": "'",
  '"': '"',
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

function matchAt(pattern: RegExp, source: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(source);
}

const withLineFeeds = (text: string): string => (text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text);

export function scan(whole: string): Token[] {
  if (whole.length > JINJA_LIMITS.text) exceed("the template has", JINJA_LIMITS.text, "characters");
  const source = whole.slice(0, whole.endsWith("\r\n") ? -2 : /[\r\n]/.test(whole.slice(-1)) ? -1 : undefined);
  const tokens: Token[] = [];
  let at = 0;
  let trimStart = false;

  function textUntil(end: number, trimEnd: boolean): void {
    const value = withLineFeeds(strip(source.slice(at, end), null, trimStart, trimEnd));
    if (value) add(tokens, "data", value, at);
  }

  for (let tag = matchAt(TAG, source, at); tag; tag = matchAt(TAG, source, at)) {
    textUntil(tag.index, tag[0].endsWith("-"));
    at = tag.index + tag[0].length;
    const kind = tag[0][1];
    const raw = kind === "%" && matchAt(RAW, source, at);
    if (raw) {
      at += raw[0].length;
      const end = matchAt(END_RAW, source, at) ?? fail("this `raw` has no `{% endraw %}`", tag.index);
      trimStart = raw[1] === "-";
      textUntil(end.index, end[1] === "-");
      trimStart = end[2] === "-";
      at = end.index + end[0].length;
    } else if (kind === "#") {
      const end = source.indexOf("#}", at);
      if (end < 0) fail("this comment has no `#}`", tag.index);
      trimStart = end > at && source[end - 1] === "-";
      at = end + 2;
    } else {
      at = scanTag(source, kind === "%" ? "block" : "variable", tag.index, at, tokens);
      trimStart = tokens.at(-1)?.value[0] === "-";
    }
  }
  textUntil(source.length, false);
  return tokens;
}

function add(tokens: Token[], type: Token["type"], value: string, colno: number): void {
  if (tokens.length >= JINJA_LIMITS.tokens) exceed("the template has", JINJA_LIMITS.tokens, "words and symbols", colno);
  tokens.push({ type, value, colno });
}

/** Adds one tag's tokens, and returns the offset after it. */
function scanTag(source: string, kind: "block" | "variable", start: number, from: number, tokens: Token[]): number {
  const [opener, closer, ending] = kind === "block" ? ["{%", "%}", BLOCK_END] : ["{{", "}}", VARIABLE_END];
  const awaited: string[] = [];
  add(tokens, `${kind}-start`, opener, start);
  for (let at = from; ; ) {
    at += matchAt(SPACE, source, at)?.[0].length ?? 0;
    const first = source[at] ?? fail(`this \`${opener}\` has no \`${closer}\``, start);
    const end = awaited.length === 0 && matchAt(ending, source, at);
    if (end) {
      add(tokens, `${kind}-end`, end[0], at);
      return at + end[0].length;
    }
    if (first === '"' || first === "'") {
      let close = at + 1;
      while (close < source.length && source[close] !== first) close += source[close] === "\\" ? 2 : 1;
      if (close >= source.length) fail("this text has no closing quote", at);
      add(tokens, "string", unescaped(source.slice(at + 1, close), at), at);
      at = close + 1;
      continue;
    }
    const [type, word] = wordAt(source, at);
    if (type === "operator") {
      const wanted = CLOSERS[word];
      if (wanted) awaited.push(wanted);
      else if (")]}".includes(word)) {
        const expected = awaited.pop() ?? closer;
        if (expected !== word) fail(`expected \`${expected}\`, found \`${word}\``, at);
      }
    }
    add(tokens, type, word, at);
    at += word.length;
  }
}

function wordAt(source: string, at: number): [Token["type"], string] {
  for (const [type, pattern] of WORDS) {
    const match = matchAt(pattern, source, at);
    if (match) return [type, match[0]];
  }
  const character = String.fromCodePoint(source.codePointAt(at) ?? 0);
  const hint = character === "$" ? ": a token inside a tag needs quotes" : "";
  return fail(`\`${character}\` has no meaning inside a tag${hint}`, at);
}

function unescaped(body: string, offset: number): string {
  return substitute(withLineFeeds(body), ESCAPE, ([all, octal, x, u, wide]) => {
    const hex = x ?? u ?? wide;
    const code = octal ? Number.parseInt(octal, 8) : hex ? Number.parseInt(hex, 16) : undefined;
    if (code === undefined ? /[xuUN]/.test(all) : code > 0x10ffff) {
      fail(`cannot read the escape \`${all}\`: write \`\\\\\` for a backslash`, offset);
    }
    return code === undefined ? (ESCAPED[all.slice(1)] ?? all) : String.fromCodePoint(code);
  });
}
