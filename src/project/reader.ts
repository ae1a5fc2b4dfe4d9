// Every look-up that a compile makes goes through a Reader, which records it. Incremental builds rest on
// that record, so nothing else may read a project's files.
import { posix } from "node:path";
import { type Diagnostic, report, type Sink } from "../diagnostics/diagnostic.js";
import type { Span } from "../diagnostics/span.js";
import { didYouMean } from "../diagnostics/suggest.js";
import type { Data } from "../model/values.js";
import { decode } from "./decode.js";
import type { Host } from "./host.js";
import { parseDocuments } from "./yaml/parse.js";

export interface Reader extends Sink {
  readonly host: Host;
  /** What was looked up, found or not: `file:sql/a.sql`, `list:presets`, `token:catalog`… */
  readonly inputs: Set<string>;
  /** Shared by all the readers of one compile, so that each file is read once and never seen in two states. */
  readonly files: Map<string, Uint8Array | Error | undefined>;
  readonly memos: Map<string, Memo>;
}

interface Memo {
  readonly value: unknown;
  readonly inputs: ReadonlySet<string>;
  readonly diagnostics: readonly Diagnostic[];
}

export function newReader(host: Host): Reader {
  return { host, inputs: new Set(), diagnostics: [], files: new Map(), memos: new Map() };
}

/** A reader for one unit of work, with a record of its own. */
export function fork({ host, files, memos }: Reader): Reader {
  return { host, inputs: new Set(), diagnostics: [], files, memos };
}

/** Does `work` once per compile. Every caller inherits the inputs that it read and the faults that it found. */
export function once<T>(reader: Reader, key: string, work: (reader: Reader) => T): T {
  let memo = reader.memos.get(key);
  if (!memo) {
    const inner = fork(reader);
    memo = { value: work(inner), inputs: inner.inputs, diagnostics: inner.diagnostics };
    reader.memos.set(key, memo);
  }
  for (const input of memo.inputs) reader.inputs.add(input);
  for (const each of memo.diagnostics) reader.diagnostics.push(each);
  return memo.value as T;
}

function load(reader: Reader, path: string): Uint8Array | Error | undefined {
  reader.inputs.add(`file:${path}`);
  if (!reader.files.has(path)) {
    try {
      reader.files.set(path, reader.host.read(path));
    } catch (error) {
      reader.files.set(path, error as Error);
    }
  }
  return reader.files.get(path);
}

export function exists(reader: Reader, path: string): boolean {
  return load(reader, path) !== undefined;
}

/** Undefined if the file is missing or, with a diagnostic, unreadable. */
export function readBytes(reader: Reader, path: string): Uint8Array | undefined {
  const loaded = load(reader, path);
  if (!(loaded instanceof Error)) return loaded;
  const cause = (loaded as NodeJS.ErrnoException).code ?? loaded.message;
  return report(reader, "unreadable-file", { file: path }, `\`${path}\` cannot be read (${cause})`);
}

/** Text with LF line ends and no byte-order mark. Undefined if the file is missing or, with a diagnostic, unreadable. */
export function readText(reader: Reader, path: string): string | undefined {
  const bytes = readBytes(reader, path);
  return bytes && decode(reader, path, bytes);
}

/** The documents of a YAML or JSON file, with null for an empty one, so that indexes match spans. */
export function readDocuments(reader: Reader, path: string): Data[] | undefined {
  const text = readText(reader, path);
  return text === undefined ? undefined : parseDocuments(reader, path, text);
}

/** The one document of a settings file, and its span. Spare `---` lines do not count. */
export function readDocument(reader: Reader, file: string): { value: Data; span: Span } | undefined {
  const found = readDocuments(reader, file)?.flatMap((value, document) =>
    value === null ? [] : [{ value, span: { file, document, path: [] } }],
  );
  if (!found || found.length === 1) return found?.[0];
  const message = `\`${file}\` must hold one YAML document, but holds ${found.length || "none"}`;
  return report(reader, "document-count", found[1]?.span ?? { file }, message);
}

export function listFiles(reader: Reader, folder: string): readonly string[] {
  const key = `list:${folder}`;
  reader.inputs.add(key);
  return once(reader, key, (inner) => {
    try {
      return reader.host.list(folder);
    } catch (error) {
      return (
        report(inner, "unreadable-file", undefined, `\`${folder}\` cannot be listed: ${(error as Error).message}`) ?? []
      );
    }
  });
}

export function normalisePath(path: string): string {
  return posix.normalize(path.replaceAll("\\", "/"));
}

/** Finds the file that a setting names: from the project's root, then from the folder of the YAML file. */
export function findFile(reader: Reader, written: string, yamlFile: string, span: () => Span): string | undefined {
  const fromRoot = normalisePath(written);
  const beside = posix.isAbsolute(fromRoot) ? fromRoot : posix.join(posix.dirname(yamlFile), fromRoot);
  const [first, second] = [load(reader, fromRoot), load(reader, beside)];
  if (first instanceof Uint8Array && second instanceof Uint8Array && Buffer.compare(first, second) !== 0) {
    const message = `\`${written}\` could be \`${fromRoot}\` or \`${beside}\`; the first is used`;
    report(reader, "ambiguous-path", span(), message, { hint: "rename or delete one of them" });
  }
  if (first || second) return first ? fromRoot : beside;
  const folder = posix.dirname(fromRoot);
  const neighbours = /^[./]/.test(folder) ? [] : listFiles(reader, folder);
  const details = didYouMean(fromRoot, neighbours, "paths start at the project's root, or beside the YAML file");
  return report(reader, "file-not-found", span(), `there is no file \`${written}\``, details);
}
