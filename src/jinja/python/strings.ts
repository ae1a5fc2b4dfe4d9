// The methods of Python's `str`, but for the two that format, which access.ts adds.
import { fail, spend, spendSearch } from "../limits.js";
import { type Builtin, takes } from "./builtin.js";
import { join, lengthOf, pad, repeat, SPACE, splitLines, strip, substitute, substring } from "./characters.js";
import { asIndex, asText, isTrue, isTuple, toList, tuple, type Value } from "./values.js";

const WORD = new RegExp(`[^${SPACE}]+`, "g");

const optionalText = (value: Value): string | null => (value === null ? null : asText(value));
const separatorOf = (value: Value): string => asText(value) || fail("the separator is empty");

export function capitalize(text: string): string {
  const [first = ""] = text;
  const [upper = "", ...more] = first.toUpperCase();
  return upper + more.join("").toLowerCase() + text.toLowerCase().slice(first.toLowerCase().length);
}

const title = (text: string): string => substitute(text, /\p{Cased}+/gu, ([word]) => capitalize(word));
export const isLower = (text: string): boolean => /\p{Lowercase}/u.test(text) && !/[\p{Uppercase}\p{Lt}]/u.test(text);
export const isUpper = (text: string): boolean => /\p{Uppercase}/u.test(text) && !/[\p{Lowercase}\p{Lt}]/u.test(text);

export function center(text: string, width: number, fill: string): string {
  return pad(text, width, fill, (missing) => Math.floor(missing / 2) + (missing % 2) * (width % 2));
}

/** Cuts at most `most` times, or with a negative `most` everywhere. */
function cut(text: string, separator: string, most: number, fromEnd = false): string[] {
  spendSearch(text, separator);
  const parts: string[] = [];
  let rest = text;
  while (parts.length !== most) {
    const at = fromEnd ? rest.lastIndexOf(separator) : rest.indexOf(separator);
    if (at < 0) break;
    spend(1);
    const [before, after] = [rest.slice(0, at), rest.slice(at + separator.length)];
    parts.push(fromEnd ? after : before);
    rest = fromEnd ? before : after;
  }
  parts.push(rest);
  return fromEnd ? parts.reverse() : parts;
}

function cutAtSpaces(text: string, most: number, fromEnd: boolean): string[] {
  const found: RegExpExecArray[] = [];
  for (const match of text.matchAll(WORD)) {
    spend(4);
    found.push(match);
  }
  const words = found.map(([word]) => word);
  const last = most < 0 ? undefined : found[fromEnd ? found.length - 1 - most : most];
  if (!last) return words;
  return fromEnd
    ? [text.slice(0, last.index + last[0].length), ...words.slice(words.length - most)]
    : [...words.slice(0, most), text.slice(last.index)];
}

export function replace(text: string, old: string, fresh: string, most: number): string {
  if (old !== "") return join(cut(text, old, most), fresh);
  let done = 0;
  return substitute(text, /(?:)/gu, () => (most < 0 || done++ < most ? fresh : ""));
}

const splits = (fromEnd: boolean): Builtin<string> =>
  takes("sep? maxsplit?", (text, separator = null, most = -1n) =>
    separator === null
      ? cutAtSpaces(text, asIndex(most), fromEnd)
      : cut(text, separatorOf(separator), asIndex(most), fromEnd),
  );

const partitions = (fromEnd: boolean): Builtin<string> =>
  takes("sep", (text, separator) => {
    const [before = "", after] = cut(text, separatorOf(separator), 1, fromEnd);
    return after !== undefined ? tuple(before, separator, after) : fromEnd ? tuple("", "", text) : tuple(text, "", "");
  });

const strips = (start: boolean, end: boolean): Builtin<string> =>
  takes("chars?", (text, characters = null) => strip(text, optionalText(characters), start, end));

const pads = (run: (text: string, width: number, fill: string) => string): Builtin<string> =>
  takes("width fillchar?", (text, width, fill = " ") =>
    lengthOf(asText(fill)) === 1 ? run(text, asIndex(width), asText(fill)) : fail("the fill must be one character"),
  );

/** A method that looks between `start` and `end`. `part` is undefined if they cross. */
const searches = (run: (part: string | undefined, wanted: Value, from: number) => Value): Builtin<string> =>
  takes("sub start? end?", (text, wanted, start = null, end = null) => {
    const length = lengthOf(text);
    const place = (bound: number): number => (bound < 0 ? Math.max(0, bound + length) : bound);
    const from = start === null ? 0 : place(asIndex(start));
    const to = end === null ? length : Math.min(length, place(asIndex(end)));
    return run(from > to ? undefined : substring(text, from, to), wanted, from);
  });

const finds = (fromEnd: boolean, needed: boolean): Builtin<string> =>
  searches((part, wanted, from) => {
    const needle = asText(wanted);
    spendSearch(part ?? "", needle);
    const at = part === undefined ? -1 : fromEnd ? part.lastIndexOf(needle) : part.indexOf(needle);
    if (at < 0) return needed ? fail("the text to find is not there") : -1n;
    return BigInt(from + lengthOf(part?.slice(0, at) ?? ""));
  });

const hasEnd = (check: (part: string, end: string) => boolean): Builtin<string> =>
  searches((part, wanted) =>
    (isTuple(wanted) ? toList(wanted) : [wanted]).map(asText).some((end) => {
      spend(end.length / 16);
      return part !== undefined && check(part, end);
    }),
  );

/** True of a text that is not empty and has none of the `others`. */
const hasOnly = (others: RegExp): Builtin<string> => takes("", (text) => text !== "" && !others.test(text));

function expandTabs(text: string, width: number): string {
  let column = 0;
  return substitute(text, /[\t\r\n]|[^\t\r\n]+/g, ([part]) => {
    const result = part === "\t" ? repeat(" ", width > 0 ? width - (column % width) : 0) : part;
    column = part === "\r" || part === "\n" ? 0 : column + lengthOf(result);
    return result;
  });
}

export const STRING_METHODS: Record<string, Builtin<string>> = {
  capitalize: takes("", capitalize),
  casefold: takes("", (text) => text.toUpperCase().toLowerCase().replaceAll("ς", "σ")),
  center: pads(center),
  count: searches((part, wanted) => {
    const needle = asText(wanted);
    return part === undefined ? 0n : BigInt(needle ? cut(part, needle, -1).length - 1 : lengthOf(part) + 1);
  }),
  endswith: hasEnd((part, end) => part.endsWith(end)),
  expandtabs: takes("tabsize?", (text, width = 8n) => expandTabs(text, asIndex(width))),
  find: finds(false, false),
  index: finds(false, true),
  isalnum: hasOnly(/[^\p{L}\p{N}]/u),
  isalpha: hasOnly(/\P{L}/u),
  isascii: takes("", (text) => !/\P{ASCII}/u.test(text)),
  isdecimal: hasOnly(/\P{Nd}/u),
  isdigit: hasOnly(/[^\p{Nd}²³¹⁰⁴-⁹₀-₉①-⑨]/u),
  isidentifier: hasOnly(/^[^\p{XID_Start}_]|\P{XID_Continue}/u),
  islower: takes("", isLower),
  isnumeric: hasOnly(/\P{N}/u),
  isprintable: takes("", (text) => !/\p{C}|[^\P{Z} ]/u.test(text)),
  isspace: hasOnly(new RegExp(`[^${SPACE}]`)),
  istitle: takes("", (text) => /\p{Cased}/u.test(text) && title(text) === text),
  isupper: takes("", isUpper),
  join: takes("iterable", (text, items) => join(toList(items).map(asText), text)),
  ljust: pads((text, width, fill) => pad(text, width, fill, () => 0)),
  lower: takes("", (text) => text.toLowerCase()),
  lstrip: strips(true, false),
  partition: partitions(false),
  removeprefix: takes("prefix", (text, end) => (text.startsWith(asText(end)) ? text.slice(asText(end).length) : text)),
  removesuffix: takes("suffix", (text, end) =>
    text.endsWith(asText(end)) ? text.slice(0, text.length - asText(end).length) : text,
  ),
  replace: takes("old new count?", (text, old, fresh, most = -1n) =>
    replace(text, asText(old), asText(fresh), asIndex(most)),
  ),
  rfind: finds(true, false),
  rindex: finds(true, true),
  rjust: pads((text, width, fill) => pad(text, width, fill, (missing) => missing)),
  rpartition: partitions(true),
  rsplit: splits(true),
  rstrip: strips(false, true),
  split: splits(false),
  splitlines: takes("keepends?", (text, keepEnds = false) => splitLines(text, isTrue(keepEnds))),
  startswith: hasEnd((part, start) => part.startsWith(start)),
  strip: strips(true, true),
  swapcase: takes("", (text) =>
    substitute(text, /(\p{Uppercase}+)|\p{Lowercase}+/gu, ([run, upper]) => upper?.toLowerCase() ?? run.toUpperCase()),
  ),
  title: takes("", title),
  upper: takes("", (text) => text.toUpperCase()),
  zfill: takes("width", (text, width) => {
    const sign = /^[-+]/.test(text) ? 1 : 0;
    return text.slice(0, sign) + repeat("0", asIndex(width) - lengthOf(text)) + text.slice(sign);
  }),
};
