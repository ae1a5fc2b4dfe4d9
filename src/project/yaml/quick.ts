// A strict parser for the YAML that people write every day, and for JSON. It is many times faster than the
// full parser. It reports nothing: at anything rare, doubtful or wrong it gives up, and the full parser decides.
import { type Data, type DataMap, setKey } from "../../model/values.js";
import { MAX_DEPTH, MAX_VALUES } from "./limits.js";
import { CONTROL, findLookalike, UNUSUAL } from "./lookalikes.js";
import { type Places, setPlace } from "./places.js";
import { plainValue } from "./scalars.js";
import { blockText, foldLines, quotedText } from "./strings.js";

const TAB = 9;
const NEWLINE = 10;
const SPACE = 32;
const QUOTE = 34;
const HASH = 35;
const APOSTROPHE = 39;
const COMMA = 44;
const DASH = 45;
const COLON = 58;
const GREATER = 62;
const BRACKET = 91;
const BRACE = 123;
const BAR = 124;

// An unquoted scalar starts with no indicator, and ends before `: ` or ` #`. The bound keeps the regex's stack small.
const BLOCK_PLAIN =
  /(?![?:,[\]{}#&*!|>'"%@`]|-[ \t\n])[^ \t\n:]+(?:(?::(?![ \t\n])| +(?![ #\t\n:]))[^ \t\n:]*){0,999}/y;
const FLOW_PLAIN = /(?![#&*!|>'"%@`]|-[ \t\n])[^ \t\n:,[\]{}?]+(?:(?::| +(?!#))[^ \t\n:,[\]{}?]+){0,999}/y;
const SIMPLE_QUOTED = /"[^"\\\n]*"|'[^'\n]*'(?!')/y;
const ANY_QUOTED = /"[^"\\]*(?:\\.[^"\\]*){0,99999}"|'[^']*(?:''[^']*){0,99999}'(?!')/y;
const BLOCK_HEADER = /([|>][-+]?)(?: +(?:#[^\n]*)?)?\n/y;
/** YAML's bound on a key with no `?` before it, less a margin. */
const LONGEST_KEY = 1000;
const GIVE_UP = Symbol();

interface Cursor {
  /** Ends in a line break, so that no scan needs to look out for the end. */
  readonly text: string;
  readonly original: string;
  readonly json: boolean;
  readonly unusual: boolean;
  readonly places: Places | undefined;
  values: number;
  at: number;
  /** The column of `at` after `nextLine`; -1 at the end of a document. */
  indent: number;
  /** The extent of the value that was read last. */
  start: number;
  end: number;
}

export function parseQuickly(original: string, json: boolean, places?: Places): Data[] | undefined {
  const unusual = UNUSUAL.test(original);
  if (unusual && CONTROL.test(original)) return undefined;
  const text = original.endsWith("\n") ? original : `${original}\n`;
  const c: Cursor = { text, original, json, unusual, places, values: 0, at: 0, indent: 0, start: 0, end: 0 };
  const documents: Data[] = [];
  try {
    nextLine(c);
    while (c.at < text.length) {
      if (c.indent < 0) {
        c.at += 3;
        endLine(c);
      } else if (documents.length > 0) throw GIVE_UP;
      append(c, documents, c.indent < 0 ? null : node(c, -1, 0));
    }
    return documents;
  } catch (error) {
    if (error === GIVE_UP) return undefined;
    throw error;
  }
}

function isBlank(code: number): boolean {
  return code === SPACE || code === NEWLINE;
}

/** From the start of a line to the next content, past blank lines and comments. */
function nextLine(c: Cursor): void {
  const { text } = c;
  for (let start = c.at; start < text.length; ) {
    let at = start;
    let code = text.charCodeAt(at);
    while (code === SPACE) code = text.charCodeAt(++at);
    if (code !== NEWLINE && code !== HASH) {
      c.at = at;
      c.indent = at === start && isMarker(text, at) ? -1 : at - start;
      return;
    }
    start = (code === HASH ? text.indexOf("\n", at) : at) + 1;
  }
  c.at = text.length;
  c.indent = -1;
}

function isMarker(text: string, at: number): boolean {
  if (text.startsWith("...", at)) throw GIVE_UP;
  return text.startsWith("---", at);
}

/** Moves to the next content if only a comment is left of this line. */
function atLineEnd(c: Cursor): boolean {
  const { text, at } = c;
  while (text.charCodeAt(c.at) === SPACE) c.at++;
  const code = text.charCodeAt(c.at);
  if (code === HASH && c.at > at) c.at = text.indexOf("\n", c.at);
  else if (code !== NEWLINE) return false;
  c.at++;
  nextLine(c);
  return true;
}

function endLine(c: Cursor): void {
  if (!atLineEnd(c)) throw GIVE_UP;
}

function atDash(c: Cursor): boolean {
  return c.text.charCodeAt(c.at) === DASH && isBlank(c.text.charCodeAt(c.at + 1));
}

function append(c: Cursor, list: Data[], value: Data): void {
  if (++c.values > MAX_VALUES) throw GIVE_UP;
  if (c.places) setPlace(c.places, list, list.length, { start: c.start, end: c.end });
  list.push(value);
}

function assign(c: Cursor, map: DataMap, key: string, keyStart: number, keyEnd: number, value: Data): void {
  if (++c.values > MAX_VALUES) throw GIVE_UP;
  if (Object.hasOwn(map, key) || key === "<<" || keyEnd - keyStart > LONGEST_KEY) throw GIVE_UP;
  if (c.places) setPlace(c.places, map, key, { key: [keyStart, keyEnd], start: c.start, end: c.end });
  setKey(map, key, value);
}

/** A value that starts a line or follows a dash, at column `c.indent`. */
function node(c: Cursor, parent: number, depth: number): Data {
  if (depth >= MAX_DEPTH) throw GIVE_UP;
  const start = c.at;
  const code = c.text.charCodeAt(start);
  if (code === BRACE || code === BRACKET || code === BAR || code === GREATER) return inline(c, parent, depth);
  if (atDash(c)) return blockList(c, depth);
  const key = readKey(c, false);
  if (key !== undefined) return blockMap(c, key, depth);
  c.at = start;
  return inline(c, parent, depth);
}

function blockList(c: Cursor, depth: number): Data[] {
  const { indent, at: start } = c;
  const list: Data[] = [];
  do {
    const dash = c.at++;
    c.start = dash;
    c.end = c.at;
    if (!atLineEnd(c)) c.indent = indent + c.at - dash;
    append(c, list, c.indent > indent ? node(c, indent, depth + 1) : null);
  } while (c.indent === indent && atDash(c));
  if (c.indent > indent) throw GIVE_UP;
  c.start = start;
  return list;
}

function blockMap(c: Cursor, firstKey: string, depth: number): DataMap {
  const { indent, start } = c;
  const map: DataMap = {};
  for (let key: string | undefined = firstKey; key !== undefined; key = readKey(c, false)) {
    const { start: keyStart, end: keyEnd } = c;
    let value: Data = null;
    if (!atLineEnd(c)) value = inline(c, indent, depth + 1);
    else if (c.indent > indent || (c.indent === indent && atDash(c))) value = node(c, indent, depth + 1);
    assign(c, map, key, keyStart, keyEnd, value);
    if (c.indent > indent) break;
    if (c.indent < indent) {
      c.start = start;
      return map;
    }
  }
  throw GIVE_UP;
}

/** A key and its colon. Undefined if the scalar at the cursor is no key. */
function readKey(c: Cursor, flow: boolean): string | undefined {
  const { text } = c;
  const code = text.charCodeAt(c.at);
  const isQuoted = code === QUOTE || code === APOSTROPHE;
  const key = isQuoted ? quoted(c) : plain(c, flow);
  while (text.charCodeAt(c.at) === SPACE) c.at++;
  if (text.charCodeAt(c.at) !== COLON) return undefined;
  if (isQuoted && text.slice(c.start, c.end).includes("\n")) throw GIVE_UP;
  if (c.at - c.end > 20 || (flow && c.json && !isQuoted)) throw GIVE_UP;
  return isBlank(text.charCodeAt(++c.at)) || (flow && isQuoted) ? key : undefined;
}

/** A scalar or a flow collection in a block, and the rest of its last line. */
function inline(c: Cursor, parent: number, depth: number): Data {
  const code = c.text.charCodeAt(c.at);
  if (code === BAR || code === GREATER) return blockScalar(c, parent);
  if (code === QUOTE || code === APOSTROPHE || code === BRACE || code === BRACKET) {
    const value = flowValue(c, depth);
    endLine(c);
    return value;
  }
  const start = c.at;
  const first = plain(c, false);
  let end = c.end;
  endLine(c);
  if (c.indent <= parent) return plainValue(first, c.json);
  while (c.indent > parent) {
    if (c.text.slice(end, c.at).includes("#")) throw GIVE_UP;
    plain(c, false);
    end = c.end;
    endLine(c);
  }
  c.start = start;
  const lines = c.text.slice(start, end);
  if (c.unusual && findLookalike(lines) >= 0) throw GIVE_UP;
  return foldLines(lines);
}

/** One line of an unquoted scalar. */
function plain(c: Cursor, flow: boolean): string {
  const { text, at: start } = c;
  const pattern = flow ? FLOW_PLAIN : BLOCK_PLAIN;
  pattern.lastIndex = start;
  if (!pattern.test(text)) throw GIVE_UP;
  const end = pattern.lastIndex;
  const written = text.slice(start, end);
  if (c.unusual && findLookalike(written) >= 0) throw GIVE_UP;
  c.start = start;
  c.at = c.end = end;
  return written;
}

function quoted(c: Cursor): string {
  const { text, at: start } = c;
  const quote = text.charCodeAt(start);
  SIMPLE_QUOTED.lastIndex = start;
  const simple = SIMPLE_QUOTED.test(text);
  if (!simple) ANY_QUOTED.lastIndex = start;
  if (!simple && !ANY_QUOTED.test(text)) throw GIVE_UP;
  const at = (simple ? SIMPLE_QUOTED : ANY_QUOTED).lastIndex - 1;
  const inner = text.slice(start + 1, at);
  const value = simple ? inner : quotedText(inner, quote === QUOTE);
  if (value === undefined) throw GIVE_UP;
  c.start = start;
  c.at = c.end = at + 1;
  return value;
}

function blockScalar(c: Cursor, parent: number): string {
  BLOCK_HEADER.lastIndex = c.at;
  const header = BLOCK_HEADER.exec(c.text)?.[1];
  const block = header && blockText(c.original, BLOCK_HEADER.lastIndex, parent, header);
  if (!block || parent < 0) throw GIVE_UP;
  c.start = BLOCK_HEADER.lastIndex;
  c.at = c.end = block.end;
  nextLine(c);
  return block.value;
}

function flowValue(c: Cursor, depth: number): Data {
  const start = c.at;
  const code = c.text.charCodeAt(start);
  if (code === QUOTE || code === APOSTROPHE) return quoted(c);
  if (code !== BRACE && code !== BRACKET) {
    const value = plainValue(plain(c, true), c.json);
    if (c.json && typeof value === "string") throw GIVE_UP;
    return value;
  }
  if (depth >= MAX_DEPTH) throw GIVE_UP;
  const collection: DataMap | Data[] = code === BRACE ? {} : [];
  const close = code + 2;
  c.at++;
  while (flowSpace(c) !== close) {
    if (Array.isArray(collection)) append(c, collection, flowValue(c, depth + 1));
    else {
      const key = readKey(c, true);
      if (key === undefined) throw GIVE_UP;
      const { start: keyStart, end: keyEnd } = c;
      flowSpace(c);
      assign(c, collection, key, keyStart, keyEnd, flowValue(c, depth + 1));
    }
    const next = flowSpace(c);
    if (next === COMMA) c.at++;
    else if (next !== close) throw GIVE_UP;
  }
  c.start = start;
  c.end = ++c.at;
  return collection;
}

/** Skips what may stand between the parts of a flow collection, and returns the next character. */
function flowSpace(c: Cursor): number {
  const { text } = c;
  for (; c.at < text.length; c.at++) {
    const code = text.charCodeAt(c.at);
    if (code === HASH && isBlank(text.charCodeAt(c.at - 1))) c.at = text.indexOf("\n", c.at) - 1;
    else if (code === NEWLINE && isMarker(text, c.at + 1)) break;
    else if (!isBlank(code) && code !== TAB) return code;
  }
  throw GIVE_UP;
}
