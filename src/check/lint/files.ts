// The project's files as their authors wrote them, for the rules that are about text rather than the model.
import { valueAt } from "../../diagnostics/origin.js";
import type { KeyPath, Span } from "../../diagnostics/span.js";
import { findBlueprints, findSources } from "../../expand/discover.js";
import type { Project } from "../../expand/project.js";
import { type Data, isMap } from "../../model/values.js";
import { fork, listFiles, once, type Reader, readDocuments } from "../../project/reader.js";

/** A text in a YAML file. */
export interface Written {
  readonly text: string;
  readonly span: Span & { readonly path: KeyPath };
}

export const yamlIn = (reader: Reader, folder: string): string[] =>
  listFiles(reader, folder).filter((file) => /\.ya?ml$/.test(file));

/** A file's faults are the compile's to report. */
export const documentsOf = (reader: Reader, file: string): Data[] =>
  once(fork(reader), `lint:${file}`, (inner) => readDocuments(inner, file)) ?? [];

export const writtenAt = (reader: Reader, { file, document = 0, path = [] }: Span): unknown =>
  valueAt(documentsOf(reader, file), [document, ...path]);

/** The files that are written in Penstock's language, whatever `include` says. */
export function languageFiles(reader: Reader, { config }: Project): string[] {
  const sources = findSources(reader, { ...config, include: undefined }).map(({ path }) => path);
  const shared = ["templates", "presets", "substitutions", "config"].flatMap((folder) => yamlIn(reader, folder));
  return [...new Set(["lhp.yaml", ...sources, ...findBlueprints(reader, config), ...shared])];
}

export function textsOf(reader: Reader, file: string): Written[] {
  const found: Written[] = [];
  const visit = (value: Data, document: number, path: KeyPath): void => {
    if (Array.isArray(value)) for (const [index, item] of value.entries()) visit(item, document, [...path, index]);
    else if (isMap(value)) for (const [key, item] of Object.entries(value)) visit(item, document, [...path, key]);
    else if (value !== null && typeof value !== "boolean")
      found.push({ text: String(value), span: { file, document, path } });
  };
  for (const [document, value] of documentsOf(reader, file).entries()) visit(value, document, []);
  return found;
}
