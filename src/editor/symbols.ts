// The names that a file defines or uses, found in its text. Views and tables need the compiler: see datasets.ts.
import { posix } from "node:path";
import { valueAt } from "../diagnostics/origin.js";
import type { KeyPath } from "../diagnostics/span.js";
import { exists, newReader, normalisePath, type Reader } from "../project/reader.js";
import { type Role, roles } from "./fields.js";
import { unitsOf } from "./incremental.js";
import { type Session, sourceOf } from "./session.js";
import { type Entry, type Extent, entryAt, type Source } from "./source.js";

export interface Name {
  readonly kind: "template" | "blueprint" | "preset" | "token" | "parameter" | "variable" | "column" | "file";
  readonly name: string;
  /** For a parameter, `template:name` or `blueprint:name`. For a variable, its file and flowgroup. */
  readonly owner?: string;
}

export interface Mention extends Name {
  readonly source: Source;
  readonly extent: Extent;
  /** Set where the name is defined: its YAML, which may have a `description`. */
  readonly definition?: { readonly value: unknown };
}

/** The settings whose value may be a path. */
export const FILE_KEY = /(?:^|_)file$|^(?:sql|module)_path$|^(?:table_)?schema$|schemaHints$/;

export const keyOf = (path: KeyPath): string => String(path.findLast((step) => typeof step === "string"));

export function mentionsIn(reader: Reader, source: Source, role: Role): Mention[] {
  const found: Mention[] = [];
  const { path: file, text } = source;
  const add = (name: Name, extent: Extent, definition?: Mention["definition"]): void => {
    found.push({ ...name, source, extent, definition });
  };
  const entries = source.entries();
  const self = selfOf(source, role);
  const owner = self && `${self.kind}:${self.name}`;
  if (self) {
    const named = entries.find(({ path }) => path.length === 1 && path[0] === "name");
    add(self, named ? [named.start, named.end] : [0, 0], { value: entries[0]?.root });
  }

  for (const entry of entries) {
    const { path, value, root, key } = entry;
    const byKey = key && keyName(source, role, entry);
    if (byKey) add(byKey, key, byKey.kind === "parameter" ? undefined : { value });
    if (typeof value !== "string") continue;
    const byValue = valueName(reader, file, role, path, value);
    if (byValue) add(byValue, [entry.start, entry.end]);
    if (owner && path.length === 3 && path[0] === "parameters" && path[2] === "name") {
      add({ kind: "parameter", name: value, owner }, [entry.start, entry.end], {
        value: valueAt(root, path.slice(0, 2)),
      });
    }
  }

  for (const { 0: whole, 1: sign, 2: name = "", index } of text.matchAll(/(?<!\{)([$%]?)\{(\w+)(?=[}[])/g)) {
    const extent: Extent = [index, index + whole.length + (text[index + whole.length] === "}" ? 1 : 0)];
    const entry = sign === "%" ? entryAt(entries, index) : undefined;
    if (entry) {
      const scope = flowgroupPath(entry.path);
      const isOwn = role !== "blueprint" || valueAt(entry.root, [...scope, "variables", name]) !== undefined;
      add(
        isOwn ? { kind: "variable", name, owner: variableOwner(source, entry) } : { kind: "parameter", name, owner },
        extent,
      );
    } else if (sign === "$" || !file.endsWith(".py")) add({ kind: "token", name }, extent);
  }
  for (const block of role === "template" ? text.matchAll(/\{\{[^{}]*\}\}|\{%[^{}]*%\}/g) : []) {
    for (const { 0: name, index } of block[0].matchAll(/"[^"]*"|'[^']*'|(?<![.\w])\w+/g)) {
      const start = block.index + index;
      if (/^\w/.test(name)) add({ kind: "parameter", name, owner }, [start, start + name.length]);
    }
  }
  return found;
}

/** The template, blueprint or preset that a file is. */
export function selfOf({ path, entries }: Source, role: Role): Name | undefined {
  if (role === "template") return { kind: role, name: path.replace(/^templates\/|\.ya?ml$/g, "") };
  if (role !== "blueprint" && role !== "preset") return undefined;
  return { kind: role, name: String(valueAt(entries()[0]?.root, ["name"]) ?? posix.parse(path).name) };
}

export const flowgroupPath = (path: KeyPath): KeyPath => (path[0] === "flowgroups" ? path.slice(0, 2) : []);

export const variableOwner = ({ path: file }: Source, { document, path }: Entry): string =>
  [file, document, ...flowgroupPath(path)].join(":");

/** Whose parameters the map at `path` gives, if it gives any. */
export function parameterOwner(role: Role, root: unknown, path: KeyPath): string | undefined {
  if (path.at(-1) === "template_parameters") {
    const template = valueAt(root, [...path.slice(0, -1), "use_template"]) ?? valueAt(root, ["use_template"]);
    return typeof template === "string" ? `template:${template}` : undefined;
  }
  const isInstance = role === "flowgroup" && path.length === 1 && path[0] === "parameters";
  const blueprint = isInstance && valueAt(root, ["use_blueprint"]);
  return typeof blueprint === "string" ? `blueprint:${blueprint}` : undefined;
}

function keyName(source: Source, role: Role, entry: Entry): Name | undefined {
  const { path, root } = entry;
  const [name, above] = [String(path.at(-1)), path.slice(0, -1)];
  if (role === "substitutions") {
    const isRead = above.length === 1 && (above[0] === "global" || above[0] === posix.parse(source.path).name);
    return isRead ? { kind: "token", name } : undefined;
  }
  if (role === "project") return above.join() === "operational_metadata,columns" ? { kind: "column", name } : undefined;
  if (above.at(-1) === "variables" && above.length === flowgroupPath(path).length + 1) {
    return { kind: "variable", name, owner: variableOwner(source, entry) };
  }
  const owner = parameterOwner(role, root, above);
  return owner ? { kind: "parameter", name, owner } : undefined;
}

/** The kind of name that a setting takes. */
export function kindAt(role: Role, path: KeyPath): Name["kind"] | undefined {
  const key = keyOf(path);
  if (role === "project" || role === "other" || path.includes("template_parameters")) return undefined;
  if (key === "use_template") return "template";
  if (key === "use_blueprint" || (key === "blueprint" && path.length === 1)) return "blueprint";
  if (key === "presets" || (key === "extends" && role === "preset")) return "preset";
  return key === "operational_metadata" ? "column" : undefined;
}

function valueName(reader: Reader, file: string, role: Role, path: KeyPath, value: string): Name | undefined {
  const kind = kindAt(role, path);
  if (kind) return { kind, name: value };
  if (!/^[^\n{]{1,300}\.(?:sql|py|ya?ml|json|ddl)$/.test(value)) return undefined;
  const fromRoot = normalisePath(value);
  const name = [fromRoot, posix.join(posix.dirname(file), fromRoot)].find((each) => exists(reader, each));
  return name === undefined ? undefined : { kind: "file", name };
}

/** Where the names of a kind are defined. */
export function definitions(session: Session, kind: Name["kind"], owner?: string): Mention[] {
  const reader = newReader(session.host);
  const ownerKind = owner?.split(":")[0];
  const role =
    kind === "parameter" ? ownerKind : kind === "token" ? "substitutions" : kind === "column" ? "project" : kind;
  const roleOf = roles(session);
  const files = kind === "variable" ? [ownerKind ?? ""] : projectFiles(session).filter((path) => roleOf(path) === role);
  return files
    .flatMap((path) => mentionsIn(reader, sourceOf(session, path), roleOf(path)))
    .filter((mention) => mention.definition && mention.kind === kind && mention.owner === owner);
}

/** Every place that a name stands, its definitions among them. */
export function mentionsOf(session: Session, { kind, name, owner }: Name): Mention[] {
  const reader = newReader(session.host);
  const roleOf = roles(session);
  const word = posix.basename(name);
  return projectFiles(session)
    .map((path) => sourceOf(session, path))
    .filter(({ path, text }) => text.includes(word) || path.includes(word))
    .flatMap((source) => mentionsIn(reader, source, roleOf(source.path)))
    .filter((mention) => mention.kind === kind && mention.name === name && mention.owner === owner);
}

/** What the compiler read, and the definitions that nothing uses yet. */
function projectFiles({ host, progress, open }: Session): string[] {
  const reader = newReader(host);
  const files = new Set(["lhp.yaml", ...open.keys()]);
  for (const { inputs } of progress.work ? unitsOf(progress.work) : []) {
    for (const input of inputs) if (input.startsWith("file:")) files.add(input.slice("file:".length));
  }
  for (const folder of ["templates", "presets", "blueprints", "substitutions"]) {
    for (const path of host.list(folder)) files.add(path);
  }
  return [...files].filter((path) => exists(reader, path)).sort();
}
