// Finds and reads metadata files.
import { posix } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { report } from "../diagnostics/diagnostic.js";
import { type Span, textAt, within } from "../diagnostics/span.js";
import { matching } from "../expand/discover.js";
import { type Data, isMap } from "../model/values.js";
import { fork, listFiles, type Reader, readBytes, readDocument } from "../project/reader.js";
import { respell } from "./spellings.js";
import { type Cells, readWorkbook } from "./workbook/read.js";

export interface Document {
  readonly value: Data;
  readonly span: Span;
  /** For a workbook. */
  readonly cells?: Cells;
}

/** Of files with one stem, the first of these is the source, and the others are made from it. */
const ENDINGS = [".json", ".yaml", ".yml", ".xlsx"];
export const rankOf = (file: string): number => ENDINGS.indexOf(posix.extname(file).toLowerCase());
export const stemOf = (file: string): string => file.slice(0, file.length - posix.extname(file).length);

/** Stored watermarks, and Excel's locks on open workbooks, lie beside metadata. */
const NOT_METADATA = /(^|\/)(watermark_value\.json|pending_write\.json|~\$[^/]*)$/;

export function findMetadata(reader: Reader, patterns: readonly string[] | undefined, span: Span): string[] {
  const isMetadata = (file: string): boolean => rankOf(file) >= 0 && !NOT_METADATA.test(file);
  if (!patterns) return listFiles(reader, "dataflows").filter(isMetadata);
  const found = patterns.flatMap((pattern) => {
    const files = matching(reader, [pattern, `${pattern.replace(/\/$/, "")}/**`], isMetadata);
    if (files.length > 0) return files;
    report(reader, "file-not-found", textAt(span, pattern), `no metadata file matches \`${pattern}\``, {
      hint: "patterns start at the project's root, and match .json, .yaml and .xlsx files",
    });
    return [];
  });
  return [...new Set(found)].sort();
}

/** One document for each stem. A sibling that says something else draws a warning. */
export function readMetadata(reader: Reader, files: readonly string[]): (Document | undefined)[] {
  const families = new Map<string, string[]>();
  for (const file of files) families.set(stemOf(file), [...(families.get(stemOf(file)) ?? []), file]);
  return [...families.values()].map((family) => {
    const [source = "", ...siblings] = family.sort((a, b) => rankOf(a) - rankOf(b));
    const document = readMetadataFile(reader, source);
    for (const file of document ? siblings : []) {
      const sibling = readMetadataFile({ ...fork(reader), inputs: reader.inputs }, file);
      if (sibling && document && isDeepStrictEqual(meaning(sibling), meaning(document))) continue;
      report(reader, "stale-sibling", { file }, `\`${file}\` differs from \`${source}\`, which is the one in use`, {
        hint: `make any edits there, then run \`penstock convert ${source} ${file}\``,
      });
    }
    return document;
  });
}

export function readMetadataFile(reader: Reader, file: string): Document | undefined {
  if (!/\.xlsx$/i.test(file)) return readDocument(reader, file);
  const bytes = readBytes(reader, file);
  const workbook = bytes && readWorkbook(reader, file, bytes);
  return workbook && { ...workbook, span: { file, path: [] } };
}

/** The lists may stand inside `metadata`. */
export function unwrapped(document: Document): Document {
  const { value, span } = document;
  if (!isMap(value) || !isMap(value.metadata) || "dataflows" in value || "connections" in value) return document;
  return { ...document, value: value.metadata, span: within(span, "metadata") };
}

/** What a document says, whatever its format lets it leave out or spell otherwise. */
export function meaning(document: Document): Data | undefined {
  const pruned = (value: Data, key = ""): Data | undefined => {
    if (value === null || value === "" || key === "$schema" || (key === "is_active" && value === true))
      return undefined;
    if (Array.isArray(value)) return value.length > 0 ? value.map((item) => pruned(item) ?? null) : undefined;
    if (!isMap(value)) return String(value);
    const entries = Object.entries(value).flatMap(([name, item]) => {
      const kept = pruned(item, name);
      return kept === undefined ? [] : [[name, kept] as const];
    });
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  };
  return pruned(respell(unwrapped(document).value));
}
