// One file's text, and what stands where in it.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Range } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Location } from "../diagnostics/location.js";
import { valueAt } from "../diagnostics/origin.js";
import type { KeyPath, Span } from "../diagnostics/span.js";
import type { Data } from "../model/values.js";
import { decodeLoosely } from "../project/decode.js";
import type { Host } from "../project/host.js";
import { locator } from "../project/locate.js";
import { parseWithPlaces } from "../project/yaml/parse.js";
import type { Place } from "../project/yaml/places.js";

/** Offsets in a text. The end is exclusive. */
export type Extent = readonly [start: number, end: number];

/** One entry of a map or list. */
export interface Entry extends Place {
  /** The whole of the document that it is in. */
  readonly root: Data;
  readonly document: number;
  readonly path: KeyPath;
  readonly value: Data;
}

export interface Source {
  readonly path: string;
  readonly uri: string;
  /** With LF line ends, which leaves every line and column as it was. Empty if the file cannot be read. */
  readonly text: string;
  readonly lines: TextDocument;
  /** Parents before their children. A file that is not YAML has none. */
  entries(): readonly Entry[];
  rangeOfSpan(span: Span): Range;
}

export const isYaml = (path: string): boolean => /\.ya?ml$/.test(path);

export function readSource(host: Host, path: string): Source {
  const text = textOf(host, path);
  const uri = pathToFileURL(resolve(host.root, path)).href;
  const locate = locator(host);
  let entries: Entry[] | undefined;
  return {
    path,
    uri,
    text,
    lines: TextDocument.create(uri, "", 0, text),
    entries: () => (entries ??= isYaml(path) ? entriesOf(text) : []),
    rangeOfSpan: (span) => rangeOfLocation(locate(span)),
  };
}

function textOf(host: Host, path: string): string {
  try {
    const bytes = host.read(path);
    return (bytes && decodeLoosely(bytes)) ?? "";
  } catch {
    return "";
  }
}

export function entriesOf(text: string): Entry[] {
  const { documents, places } = parseWithPlaces("", text);
  const entries: Entry[] = [];
  // An alias repeats its anchor's value, which was written only once.
  const seen = new Set<unknown>();
  for (const [document, root] of documents.entries()) {
    const visit = (parent: Data, above: KeyPath): void => {
      if (typeof parent !== "object" || parent === null || seen.has(parent)) return;
      seen.add(parent);
      for (const [key, place] of places.get(parent) ?? []) {
        const [path, value] = [[...above, key], (valueAt(parent, [key]) ?? null) as Data];
        entries.push({ ...place, root, document, path, value });
        visit(value, path);
      }
    };
    visit(root, []);
  }
  return entries;
}

export const holds = ([start, end]: Extent, offset: number): boolean => start <= offset && offset <= end;

/** The innermost entry whose key or value is at an offset. */
export function entryAt(entries: readonly Entry[], offset: number): Entry | undefined {
  return entries.findLast(({ key, start, end }) => holds([start, end], offset) || (key && holds(key, offset)));
}

export function rangeOf({ lines }: Source, [start, end]: Extent): Range {
  return { start: lines.positionAt(start), end: lines.positionAt(end) };
}

function rangeOfLocation({ line = 1, column = 1, endLine = line, endColumn = column }: Location): Range {
  return { start: { line: line - 1, character: column - 1 }, end: { line: endLine - 1, character: endColumn - 1 } };
}
