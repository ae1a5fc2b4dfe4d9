// Python counts, orders and trims text by code point, and has its own idea of a space and a line.
import { spend, spendItems, spendText } from "../limits.js";

export const SPACE = "\\t-\\r\\x1c-\\x20\\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000";
const IS_SPACE = new RegExp(`[${SPACE}]`);
const LINE_BREAKS = "\\n-\\r\\x1c-\\x1e\\x85\\u2028\\u2029";
const LINE = new RegExp(`([^${LINE_BREAKS}]*)(?:\\r\\n|[${LINE_BREAKS}]|$)`, "g");
const SURROGATE = /[\ud800-\udfff]/;

/** Something to index and slice by code point: nearly always the text itself. */
export function codePoints(text: string): string | string[] {
  spend(text.length / 32);
  if (!SURROGATE.test(text)) return text;
  spend(text.length);
  return [...text];
}

export const lengthOf = (text: string): number => codePoints(text).length;

export function substring(text: string, start: number, end?: number): string {
  const part = codePoints(text).slice(start, end);
  return typeof part === "string" ? part : part.join("");
}

export function compareText(left: string, right: string): number {
  spend((left.length + right.length) / 32);
  let at = 0;
  while (at < left.length && left.charCodeAt(at) === right.charCodeAt(at)) at++;
  return (left.codePointAt(at) ?? -1) - (right.codePointAt(at) ?? -1);
}

/** Takes `characters`, or with null white space, off the chosen ends. */
export function strip(text: string, characters: string | null, start: boolean, end: boolean): string {
  if (!start && !end) return text;
  const points = characters === null ? text : codePoints(text);
  const unwanted = characters === null ? null : new Set(characters);
  const drops = (at: number): boolean => unwanted?.has(points[at] ?? "") ?? IS_SPACE.test(points[at] ?? "");
  let [from, to] = [0, points.length];
  while (start && from < to && drops(from)) from++;
  while (end && from < to && drops(to - 1)) to--;
  spendItems(points.length - (to - from) + (characters?.length ?? 0));
  return characters === null ? text.slice(from, to) : substring(text, from, to);
}

export function splitLines(text: string, keepEnds = false): string[] {
  const lines: string[] = [];
  for (const [whole, line = ""] of text.matchAll(LINE)) {
    spend(1);
    if (whole) lines.push(keepEnds ? whole : line);
  }
  return lines;
}

export function repeat(text: string, times: number): string {
  if (times <= 0 || text === "") return "";
  spendText(text.length * times);
  return text.repeat(times);
}

/** Pads to `width`, with `share` saying how much of the padding goes in front. */
export function pad(text: string, width: number, fill: string, share: (missing: number) => number): string {
  const missing = Math.max(0, width - lengthOf(text));
  return repeat(fill, share(missing)) + text + repeat(fill, missing - share(missing));
}

export function join(parts: readonly string[], separator: string): string {
  spendText(parts.reduce((sum, part) => sum + part.length, separator.length * Math.max(0, parts.length - 1)));
  return parts.join(separator);
}

/** `replace` with a pattern, paying for each match. */
export function substitute(text: string, pattern: RegExp, change: (match: RegExpExecArray) => string): string {
  let [result, at] = ["", 0];
  for (const match of text.matchAll(pattern)) {
    const changed = change(match);
    spend(2 + changed.length / 16);
    result += text.slice(at, match.index) + changed;
    at = match.index + match[0].length;
  }
  return result + text.slice(at);
}
