// Makes a spelling's edits in the text of a YAML file. Only the lines concerned change, and no comment is lost.
import { isDeepStrictEqual } from "node:util";
import { isMap as isMapNode, parseAllDocuments, type YAMLMap } from "yaml";
import { startsWith, valueAt } from "../diagnostics/origin.js";
import type { KeyPath, Span } from "../diagnostics/span.js";
import { applyEdit } from "../dialects/modernise.js";
import type { Edit } from "../dialects/rule.js";
import { type Data, isMap } from "../model/values.js";
import { parseDocuments } from "../project/yaml/parse.js";
import {
  blockEntry,
  columnOf,
  commentsIn,
  type Entry,
  entriesOf,
  entryAt,
  indented,
  lineEnd,
  lineStart,
  nested,
  nodeAt,
  type Piece,
  pieceOf,
  scalarText,
} from "./yaml-layout.js";

/** The map that the paths of the edits start from, in a text. */
interface Target {
  readonly text: string;
  readonly root: unknown;
  /** Where earlier edits put their values, so that new keys follow in order. */
  readonly added: readonly KeyPath[];
}

const splice = (text: string, start: number, end: number, put = ""): string =>
  text.slice(0, start) + put + text.slice(end);

/**
 * Applies edits to the map at `span`. Undefined unless the result reads back as exactly those edits and keeps
 * every comment, which rules out a map that an alias shares.
 */
export function editYaml(written: string, span: Span, edits: readonly Edit[]): string | undefined {
  const { file, document = 0, path = [] } = span;
  const read = (text: string) => parseDocuments({ diagnostics: [] }, file, text);
  const added: KeyPath[] = [];
  const open = (text: string): Target => {
    const documents = parseAllDocuments(text, { schema: "failsafe", uniqueKeys: false });
    return { text, root: nodeAt(documents[document]?.contents, path), added };
  };
  const expected = read(written);
  const map = valueAt(expected, [document, ...path]);
  if (!isMap(map)) return undefined;
  let text: string | undefined = written;
  for (const edit of edits) {
    const value = "move" in edit ? (valueAt(map, edit.move) as Data) : null;
    text = text && editText(open(text), edit, value, open);
    applyEdit(map, edit);
    if ("move" in edit || "set" in edit) added.push("set" in edit ? edit.set : edit.to);
  }
  const comments = (all: string): string[] => commentsIn(all, 0, all.length).sort();
  const isFaithful =
    text !== undefined &&
    isDeepStrictEqual(read(text), expected) &&
    isDeepStrictEqual(comments(text), comments(written));
  return isFaithful ? text : undefined;
}

function editText(target: Target, edit: Edit, moved: Data, open: (text: string) => Target): string | undefined {
  const { text, root } = target;
  if ("set" in edit) return put(target, edit.set, pieceOf(edit.value), edit.near);
  const from = "move" in edit ? edit.move : "remove" in edit ? edit.remove : edit.in;
  const entry = entryAt(text, root, from);
  if (!entry) return undefined;
  if ("remove" in edit) return remove(text, entry, false);
  if ("in" in edit) {
    const value = text.slice(entry.colon, entry.end);
    return splice(
      text,
      entry.colon,
      entry.end,
      value.replace(edit.replace, () => edit.by),
    );
  }
  const isRename = from.length === edit.to.length && startsWith(from, edit.to.slice(0, -1));
  if (isRename && !entryAt(text, root, edit.to))
    return splice(text, entry.start, entry.keyEnd, scalarText(String(edit.to.at(-1))));
  // Comments travel with the value only from a block map to a new key in another.
  const home = homeOf(root, edit.to);
  const withComments = !entry.map.flow && !home?.map.flow && !entryAt(text, root, edit.to);
  const added = put(target, edit.to, cut(text, entry, moved, withComments), from);
  if (added === undefined || startsWith(from, edit.to)) return added;
  const left = entryAt(added, open(added).root, from);
  return left && remove(added, left, withComments);
}

/** The deepest map on the way to `path` that is there already. */
function homeOf(root: unknown, path: KeyPath): { map: YAMLMap; depth: number } | undefined {
  for (let depth = path.length - 1; depth >= 0; depth--) {
    const map = nodeAt(root, path.slice(0, depth));
    if (isMapNode(map)) return { map, depth };
  }
  return undefined;
}

/** Where the comments and blank lines above an entry begin. Those at the top of a file are the file's. */
function topOf(text: string, entry: Entry): number {
  const before = entriesOf(text, entry.map).findLast(({ start }) => start < entry.start);
  const own = lineStart(text, entry.start);
  if (before) return lineEnd(text, before.end) + 1;
  if (columnOf(text, entry.start) === 0 || text.slice(own, entry.start).trim() !== "") return own;
  let top = own;
  while (top > 0 && /^\s*#/.test(text.slice(lineStart(text, top - 1), top))) top = lineStart(text, top - 1);
  return top;
}

function cut(text: string, entry: Entry, value: Data, withComments: boolean): Piece {
  const raw = text.slice(entry.colon, entry.end).trim();
  const fitsFlow = !raw.includes("\n") && (entry.map.flow || /^["'[{]|^[^,[\]{}]+$/.test(raw));
  const flow = fitsFlow ? raw : JSON.stringify(value);
  if (entry.map.flow) return { above: [], flow, block: ` ${flow}` };
  const end = withComments ? lineEnd(text, entry.end) : entry.end;
  const block = text.slice(entry.colon, end).replace(new RegExp(`\n {0,${columnOf(text, entry.start)}}`, "g"), "\n");
  if (!withComments) return { above: [], flow, block: block.includes("#") ? ` ${flow}` : block };
  const above = text.slice(topOf(text, entry), lineStart(text, entry.start)).split("\n").slice(0, -1);
  return { above: above.map((line) => line.trimStart()), flow, block };
}

/** A new key goes after the entry that holds `near`, or else last. */
function put({ text, root, added }: Target, path: KeyPath, value: Piece, near: KeyPath = []): string | undefined {
  const home = homeOf(root, path);
  if (!home) return undefined;
  const { map, depth } = home;
  const key = String(path[depth]);
  const piece = nested(path.slice(depth + 1), value, indentStep(text));
  const entries = entriesOf(text, map);
  const present = entries.find((entry) => entry.key === key);
  if (present) return replace(text, present, piece);
  const holds = ({ key: own }: Entry, other: KeyPath): boolean => startsWith(other, [...path.slice(0, depth), own]);
  const isNear = entries.some((entry) => holds(entry, near));
  const after = entries.findLast((entry) => !isNear || [near, ...added].some((other) => holds(entry, other)));
  if (map.flow) {
    const at = after?.end ?? (map.range?.[0] ?? 0) + 1;
    return splice(text, at, at, `${after ? separator(text, after) : ""}${scalarText(key)}: ${piece.flow}`);
  }
  if (!after) return undefined;
  const at = lineEnd(text, after.end);
  return splice(text, at, at, indented(`\n${blockEntry(key, piece)}`, columnOf(text, after.start)));
}

/** A flow map with a key to a line, as JSON often is, stays so. */
function separator(text: string, { start }: Entry): string {
  const margin = text.slice(lineStart(text, start), start);
  return margin.trim() === "" ? `,\n${margin}` : ", ";
}

/** How far the file indents a map inside a map. */
function indentStep(text: string): number {
  return /^( *)[\w.]+: *\n\1( +)[\w.]+:/m.exec(text)?.[2]?.length ?? 2;
}

function replace(text: string, entry: Entry, piece: Piece): string {
  if (entry.map.flow) return splice(text, entry.colon, entry.end, ` ${piece.flow}`);
  const column = columnOf(text, entry.start);
  const isOneLine = !text.slice(entry.colon, entry.end).includes("\n");
  if (isOneLine) return splice(text, entry.colon, entry.end, indented(piece.block, column));
  const end = lineEnd(text, entry.end);
  const lines = [piece.block, ...commentsIn(text, entry.colon, end)];
  return splice(text, entry.colon, end, indented(lines.join("\n"), column));
}

/** Comments on the entry's lines stay behind, on lines of their own, unless they have gone with it. */
function remove(text: string, entry: Entry, withComments: boolean): string {
  const entries = entriesOf(text, entry.map);
  const index = entries.findIndex(({ start }) => start === entry.start);
  const [before, after] = [entries[index - 1], entries[index + 1]];
  if (entry.map.flow) {
    if (!after && before && /^\s*,\s*$/.test(text.slice(before.end, entry.start)))
      return splice(text, before.end, entry.end);
    const comma = /^\s*,\s*/.exec(text.slice(entry.end))?.[0] ?? "";
    return splice(text, entry.start, entry.end + comma.length);
  }
  const [start, end] = [lineStart(text, entry.start), lineEnd(text, entry.end)];
  const top = withComments ? topOf(text, entry) : start;
  const margin = text.slice(start, entry.start);
  const kept = withComments ? [] : commentsIn(text, entry.start, end);
  // A block map cannot be empty, and the dash before a list item's first key must stay.
  if (!before && !after) kept.push("{}");
  if (kept.length > 0) return splice(text, top, end, margin + indented(kept.join("\n"), margin.length));
  if (margin.trim() !== "") return splice(text, entry.start, end + text.slice(end).search(/\S|$/));
  return end < text.length ? splice(text, top, end + 1) : splice(text, Math.max(0, top - 1), end);
}
