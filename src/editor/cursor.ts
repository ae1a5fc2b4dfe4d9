// Where in a YAML document the cursor is, while the text around it is still half typed. A mark is put at the cursor,
// the line is finished in a few likely ways, and the parser says where the mark ended up.
import { valueAt } from "../diagnostics/origin.js";
import type { KeyPath } from "../diagnostics/span.js";
import { parseDocuments } from "../project/yaml/parse.js";
import { type Entry, entriesOf } from "./source.js";

const MARK = "PENSTOCKCURSOR";

export interface Cursor {
  readonly entry: Entry;
  /** Of the value that is being typed, or of the map whose key is. */
  readonly path: KeyPath;
  readonly isKey: boolean;
  /** The other keys of that map. */
  readonly siblings: readonly string[];
}

export function cursorAt(text: string, offset: number): Cursor | undefined {
  const lineStart = offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
  const lineEnd = (text.indexOf("\n", offset) + 1 || text.length + 1) - 1;
  const [before, after] = [text.slice(lineStart, offset), text.slice(offset, lineEnd)];
  if (/(?:^|\s)#/.test(before.replace(/"[^"]*"?|'[^']*'?/g, ""))) return undefined;
  const isBareWord = /^[\s-]*[\w.]*$/.test(before) && /^[\w.]*\s*$/.test(after);
  const line = `${before}${MARK}${after}`;
  const finished = isBareWord ? `${line}:` : line + closersOf(line);
  const [above, below] = [text.slice(0, lineStart), text.slice(lineEnd)];
  const attempts = [
    above + finished + below,
    above + line + below,
    above + finished,
    ancestors(above, before) + finished,
  ];
  // After a fault the parser guesses at the nesting, so a text with none is better.
  const isSound = (attempt: string): boolean => parseDocuments({ diagnostics: [] }, "", attempt) !== undefined;
  for (const attempt of [...attempts.filter(isSound), ...attempts]) {
    const entry = entriesOf(attempt).findLast(
      ({ path, value }) => String(path.at(-1)).includes(MARK) || (typeof value === "string" && value.includes(MARK)),
    );
    const isKey = String(entry?.path.at(-1)).includes(MARK);
    if (!entry || (isBareWord && !isKey)) continue;
    const path = isKey ? entry.path.slice(0, -1) : entry.path;
    return { entry, path, isKey, siblings: isKey ? Object.keys(valueAt(entry.root, path) ?? {}) : [] };
  }
  return undefined;
}

const CLOSERS: Readonly<Record<string, string>> = { "[": "]", "{": "}", '"': '"', "'": "'" };

/** What closes the quotes and brackets that a line's value leaves open. */
function closersOf(line: string): string {
  const open: string[] = [];
  for (const character of /(?:: +|- +)(["'[{].*)/.exec(line)?.[1] ?? "") {
    const closer = CLOSERS[character];
    if (character === open[0]) open.shift();
    else if (closer && open[0] !== '"' && open[0] !== "'") open.unshift(closer);
  }
  return open.join("");
}

/** Only the lines that the cursor's line stands under, for when a fault higher up hides the rest. */
function ancestors(above: string, before: string): string {
  const depthOf = (line: string): number => /^[ -]*/.exec(line)?.[0].length ?? 0;
  let depth = depthOf(before);
  const kept: string[] = [];
  for (const line of above.split("\n").reverse()) {
    if (!/^[ -]*[\w.]+:/.test(line) || depthOf(line) > depth) continue;
    // Of its neighbours, those that say what kind of thing this is.
    if (depthOf(line) < depth || /^[ -]*(?:\w*type|use_\w+|pipeline): [\w/]+\s*$|^ *- /.test(line))
      kept.push(`${line}\n`);
    depth = depthOf(line);
  }
  return kept.reverse().join("");
}
