// Where the entries of a YAML map stand in its text, and how to write one in the style of the map that takes it.
import { isCollection, isMap, isNode, isPair, isScalar, isSeq, type Pair, Parser, type YAMLMap } from "yaml";
import type { KeyPath } from "../diagnostics/span.js";
import type { Data } from "../model/values.js";
import { plainValue } from "../project/yaml/scalars.js";

/** One key and its value. Offsets are into the file's text. */
export interface Entry {
  readonly map: YAMLMap;
  readonly key: string;
  readonly value: unknown;
  readonly start: number;
  readonly keyEnd: number;
  /** Just past the colon. */
  readonly colon: number;
  /** The end of the value, before any comment. */
  readonly end: number;
}

/** A value on its way to a new place, written for either style of map. */
export interface Piece {
  /** Comments and blank lines that go above its key. */
  readonly above: readonly string[];
  /** What follows the colon. Later lines are indented as if the key were at the margin. */
  readonly block: string;
  readonly flow: string;
}

export const lineStart = (text: string, at: number): number => (at === 0 ? 0 : text.lastIndexOf("\n", at - 1) + 1);
export const lineEnd = (text: string, at: number): number => `${text}\n`.indexOf("\n", at);
export const columnOf = (text: string, at: number): number => at - lineStart(text, at);

export function entriesOf(text: string, map: YAMLMap): Entry[] {
  return map.items.flatMap((pair) => {
    if (!isScalar(pair.key) || !pair.key.range) return [];
    const [start, keyEnd] = pair.key.range;
    const colon = text.indexOf(":", keyEnd) + 1;
    return [{ map, key: String(pair.key.value), value: pair.value, start, keyEnd, colon, end: endOf(text, pair) }];
  });
}

function endOf(text: string, node: unknown): number {
  if (isPair(node)) {
    const { key, value }: Pair = node;
    const isEmpty = !isNode(value) || value.range?.[0] === value.range?.[1];
    return isEmpty ? text.indexOf(":", endOf(text, key)) + 1 : endOf(text, value);
  }
  if (isCollection(node) && !node.flow) return endOf(text, node.items.at(-1));
  const [start = 0, end = 0] = (isNode(node) && node.range) || [];
  return start + text.slice(start, end).trimEnd().length;
}

/** Aliases are not followed: an edit at their anchor would change other places too. */
export function nodeAt(root: unknown, path: KeyPath): unknown {
  return path.reduce<unknown>((node, key) => (isMap(node) || isSeq(node) ? node.get(key, true) : undefined), root);
}

export function entryAt(text: string, root: unknown, path: KeyPath): Entry | undefined {
  const map = nodeAt(root, path.slice(0, -1));
  return isMap(map) ? entriesOf(text, map).find(({ key }) => key === path.at(-1)) : undefined;
}

/** The comments that start between two offsets. */
export function commentsIn(text: string, start: number, end: number): string[] {
  const found = new Map<number, string>();
  const visit = (token: unknown): void => {
    if (typeof token !== "object" || token === null) return;
    const { type, offset = -1, source = "" } = token as { type?: string; offset?: number; source?: string };
    if (type === "comment" && offset >= start && offset < end) found.set(offset, source);
    for (const part of Object.values(token)) visit(part);
  };
  if (text.slice(start, end).includes("#")) visit([...new Parser().parse(text)]);
  return [...found].sort(([one], [other]) => one - other).map(([, comment]) => comment);
}

export function scalarText(value: Data): string {
  const isPlain = typeof value === "string" && /^[A-Za-z_][\w./-]*$/.test(value) && plainValue(value) === value;
  return isPlain ? value : JSON.stringify(value);
}

export function pieceOf(value: Data): Piece {
  const flow = scalarText(value);
  const isLines = typeof value === "string" && /^(?:\S.*\n)+$/.test(value);
  return { above: [], flow, block: isLines ? ` |\n${value.trimEnd().replace(/^/gm, "  ")}` : ` ${flow}` };
}

export const indented = (text: string, column: number): string => text.replace(/\n(?=.)/g, `\n${" ".repeat(column)}`);

/** Lines for a block map, with the key at the margin. */
export const blockEntry = (key: string, { above, block }: Piece): string =>
  [...above, `${scalarText(key)}:${block}`].join("\n");

/** The piece inside a map for each of `keys`. */
export function nested([key, ...rest]: KeyPath, piece: Piece, step: number): Piece {
  if (key === undefined) return piece;
  const inner = nested(rest, piece, step);
  const blank = inner.above[0] === "" ? [""] : [];
  const lines = blockEntry(String(key), { ...inner, above: inner.above.slice(blank.length) });
  return { above: blank, flow: `{${scalarText(key)}: ${inner.flow}}`, block: indented(`\n${lines}`, step) };
}
