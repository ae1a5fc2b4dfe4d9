// Finds what to rewrite. The language's own files are read directly, so that a template that nothing uses yet is
// covered too. Other files are known only through the places at which a compile met an old spelling.
import { isDeepStrictEqual } from "node:util";
import { LONE_CDC_WRITE } from "../check/link.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { valueAt } from "../diagnostics/origin.js";
import { type KeyPath, type Span, within } from "../diagnostics/span.js";
import type { Behaviour } from "../dialects/behaviour.js";
import { applyEdit, editsOf, modernise, spellingsFor } from "../dialects/modernise.js";
import type { Edit } from "../dialects/rule.js";
import { findBlueprints, findSources } from "../expand/discover.js";
import { SECTIONS } from "../expand/presets.js";
import { listEnvironments, loadTokens } from "../expand/substitutions.js";
import { BARE_TOKEN, mapTexts } from "../expand/tokens.js";
import { ENFORCEMENT_IN_FILE } from "../lower/column-changes.js";
import { type Data, type DataMap, isMap } from "../model/values.js";
import { fork, listFiles, type Reader, readDocuments, readText } from "../project/reader.js";
import { parseDocuments, parseWithPlaces } from "../project/yaml/parse.js";
import { kindOf } from "../schema/kinds.js";
import type { ProjectConfig } from "../schema/project.js";
import type { Rewrite } from "./rewrite.js";
import { bareTokensAt, bareTokensIn } from "./tokens.js";

type Role = "flowgroups" | "blueprint" | "template" | "preset" | "substitutions" | "settings";

/** The top-level keys under which tokens are filled in. Elsewhere `{name}` is prose. */
const FILLED: Record<Role, (path: KeyPath) => boolean> = {
  flowgroups: () => true,
  blueprint: (path) => path[0] === "flowgroups" || path[2] === "default",
  template: (path) => path[0] === "actions" || path[2] === "default",
  preset: (path) => path[0] === "defaults",
  substitutions: (path) => path[0] !== "secrets",
  settings: () => true,
};

export function findRewrites(
  reader: Reader,
  config: ProjectConfig,
  behaviour: Behaviour,
  notices: readonly Diagnostic[],
): Rewrite[] {
  const environments = listEnvironments(reader).flatMap((name) => loadTokens(fork(reader), name, behaviour) ?? []);
  const files = rolesOf(reader, config);
  const found = [...files].flatMap(([file, role]) => {
    const [text, documents] = [readText(reader, file), readDocuments(reader, file)];
    if (text === undefined || !documents) return [];
    const users = role === "substitutions" ? environments.filter((each) => each.file === file) : environments;
    // Where `{name}` is text in one environment, `${name}` would be an error there.
    const isToken = (name: string) => users.length > 0 && users.every(({ definitions }) => definitions.has(name));
    return [
      ...bareTokensIn(file, text, parseWithPlaces(file, text), FILLED[role], isToken),
      ...documents.flatMap((value, document) => mapRewrites(behaviour, role, value, { file, document, path: [] })),
    ];
  });
  return [...found, ...notices.flatMap((notice) => fromNotice(reader, notice, files.has(notice.span?.file ?? "")))];
}

function rolesOf(reader: Reader, config: ProjectConfig): Map<string, Role> {
  const yamlIn = (folder: string) => listFiles(reader, folder).filter((file) => /\.ya?ml$/.test(file));
  const all = (role: Role, files: readonly string[]) => files.map((file) => [file, role] as const);
  const sources = findSources(reader, { ...config, include: undefined }).map(({ path }) => path);
  return new Map([
    ...all("flowgroups", sources),
    ...all("blueprint", findBlueprints(reader, config)),
    ...all("template", yamlIn("templates")),
    ...all("preset", yamlIn("presets")),
    ...all("substitutions", yamlIn("substitutions")),
    ...all(
      "settings",
      yamlIn("config").filter((file) => /(pipeline|job)_config[^/]*$/.test(file)),
    ),
  ]);
}

function fromNotice(reader: Reader, { message, span }: Diagnostic, isRead: boolean): Rewrite[] {
  const key = span?.path?.at(-1);
  if (!span || /^\.\.\/|^\/|^\w:/.test(span.file)) return [];
  if (message === BARE_TOKEN) return isRead && key !== "batch_handler" ? [] : bareTokensAt(reader, span);
  const isIdle =
    key === (message === ENFORCEMENT_IN_FILE ? "enforcement" : message === LONE_CDC_WRITE && "create_table");
  if (!isIdle) return [];
  const holder = { file: span.file, document: span.document, path: span.path?.slice(0, -1) };
  return [{ what: [String(key)], span: holder, edits: () => [{ remove: [String(key)] }] }];
}

function mapRewrites(behaviour: Behaviour, role: Role, value: Data, span: Span): Rewrite[] {
  if (!isMap(value) || role === "substitutions" || role === "settings") return [];
  if (role === "preset") return presetRewrites(behaviour, value, span);
  if (role === "flowgroups" && "blueprint" in value) {
    const parameters = Object.keys(value).filter((key) => key !== "blueprint");
    const edits = [
      { move: ["blueprint"], to: ["use_blueprint"] },
      ...parameters.map((key) => ({ move: [key], to: ["parameters", key] })),
    ];
    return "use_blueprint" in value || "parameters" in value ? [] : [{ what: ["blueprint"], span, edits: () => edits }];
  }
  const items = (key: string) => (Array.isArray(value[key]) ? value[key] : []);
  return [
    ...items("flowgroups").flatMap((each, index) =>
      mapRewrites(behaviour, "blueprint", each, within(span, "flowgroups", index)),
    ),
    ...items("actions").flatMap((action, index) =>
      isMap(action) ? respell(action, within(span, "actions", index), (map) => oldSpellings(behaviour, map)) : [],
    ),
  ];
}

/** A preset's defaults are respelt as the part of an action that they merge into. */
function presetRewrites(behaviour: Behaviour, preset: DataMap, span: Span): Rewrite[] {
  return Object.entries(SECTIONS).flatMap(([type, section]) => {
    const kinds = valueAt(preset, ["defaults", `${type}_actions`]);
    return Object.entries(isMap(kinds) ? kinds : {}).flatMap(([kind, defaults]) => {
      if (!isMap(defaults)) return [];
      // A preset cannot reach the action's own `readMode`, but a source has one too.
      const inner = (path: KeyPath): KeyPath => (path[0] === section ? path.slice(1) : path);
      return respell(defaults, within(span, "defaults", `${type}_actions`, kind), (map) => {
        const action = section ? { type, [section]: { ...map, type: kind } } : { ...map, type, transform_type: kind };
        const { keys, edits } = oldSpellings(behaviour, action);
        return { keys, edits: edits.map((edit) => withPaths(edit, inner)) };
      });
    });
  });
}

function withPaths(edit: Edit, change: (path: KeyPath) => KeyPath): Edit {
  if ("move" in edit) return { move: change(edit.move), to: change(edit.to) };
  if ("remove" in edit) return { remove: change(edit.remove) };
  return "set" in edit ? { ...edit, set: change(edit.set) } : { ...edit, in: change(edit.in) };
}

interface Respelling {
  readonly keys: readonly string[];
  readonly edits: readonly Edit[];
}

function respell(written: DataMap, span: Span, plan: (map: DataMap) => Respelling): Rewrite[] {
  const { keys } = plan(written);
  const edits = (text: string): readonly Edit[] => {
    const map = valueAt(parseDocuments({ diagnostics: [] }, span.file, text), [
      span.document ?? 0,
      ...(span.path ?? []),
    ]);
    return isMap(map) ? plan(map).edits : [];
  };
  return keys.length === 0 ? [] : [{ what: keys, span, edits }];
}

const copyOf = (action: DataMap): DataMap => mapTexts(action, (text) => text) as DataMap;

/** The edits for an action's old spellings, provided that the compiler makes the same of it with and without them. */
function oldSpellings(behaviour: Behaviour, written: DataMap): Respelling {
  const action = copyOf(written);
  const keys: string[] = [];
  const edits: Edit[] = [];
  for (const rule of spellingsFor(kindOf(action))) {
    const value = valueAt(action, rule.at);
    // Honouring a key that `compatible_with` passes over would change the data, and only its author may drop it.
    const isPassedOver = rule.plain && !behaviour.honoursPlainKeys;
    const isUnknown = rule.byValue && typeof value === "string" && value.includes("{");
    if (!(rule.old || (rule.tidies && keys.length > 0)) || isPassedOver || isUnknown) continue;
    const own = editsOf(rule, action, behaviour) ?? [];
    if (own.length > 0 && rule.old) keys.push(rule.name ?? rule.at.slice(-1).join());
    for (const edit of own) {
      applyEdit(action, edit);
      edits.push("set" in edit ? { ...edit, near: rule.at } : edit);
    }
  }
  if (keys.length === 0) return { keys, edits };
  const [before, after] = [copyOf(written), action];
  const sink: { diagnostics: Diagnostic[] } = { diagnostics: [] };
  for (const each of [before, after]) modernise(sink, behaviour, each, { span: { file: "" } });
  const isSame = isDeepStrictEqual(before, after) && sink.diagnostics.every(({ severity }) => severity !== "error");
  return isSame ? { keys, edits } : { keys: [], edits: [] };
}
