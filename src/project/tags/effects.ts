// The two ways in which tags change a compile: `validation-mode`, and the `comment_tags` setting.
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { startsWith } from "../../diagnostics/origin.js";
import type { Span } from "../../diagnostics/span.js";
import type { Action, MaterializedView, StreamingTable, Table } from "../../model/actions.js";
import { datasetKey, type Flowgroup, type Pipeline } from "../../model/pipeline.js";
import { modeOf, tagsOfDataset, type Writer } from "../../model/tags.js";
import type { CommentTagSettings } from "../../schema/catalog.js";

/** A flowgroup whose warnings count otherwise than usual. It is plain data, so an incremental run keeps it. */
export interface WarningMode {
  readonly span: Span;
  readonly effect: "raise" | "hide";
}

export function warningModeOf(flowgroup: Flowgroup): WarningMode | undefined {
  const words = modeOf(flowgroup, "validation-mode");
  const effect = words.includes("raise") ? "raise" : words.includes("no-print") ? "hide" : undefined;
  return effect && { span: flowgroup.span, effect };
}

export function underMode(diagnostic: Diagnostic, mode: WarningMode | undefined): Diagnostic[] {
  if (!mode || diagnostic.severity !== "warning") return [diagnostic];
  if (mode.effect === "hide") return [];
  const note = { message: "a warning, but an error under `validation-mode: raise` in", span: mode.span };
  return [{ ...diagnostic, severity: "error", notes: [...(diagnostic.notes ?? []), note] }];
}

/** A span, and every place that it was reached through. */
const trail = (span: Span): Span[] => [
  span,
  ...(span.via ?? []).flatMap((note) => (note.span ? trail(note.span) : [])),
];

const lies = (inner: Span, outer: Span): boolean =>
  inner.file === outer.file &&
  (inner.document ?? 0) === (outer.document ?? 0) &&
  startsWith(inner.path ?? [], outer.path ?? []);

/** Applies the modes to warnings that were found later, in whole pipelines, by where they point. */
export function underModes(diagnostics: Diagnostic[], modes: readonly WarningMode[]): Diagnostic[] {
  if (modes.length === 0) return diagnostics;
  const byFile = new Map<string, WarningMode[]>();
  for (const mode of modes) if (!byFile.get(mode.span.file)?.push(mode)) byFile.set(mode.span.file, [mode]);
  return diagnostics.flatMap((diagnostic) => {
    // A place with no key path could be in any flowgroup of its file, so it was settled as the file was read.
    const places = diagnostic.span ? trail(diagnostic.span).filter(({ path }) => path) : [];
    const owns = ({ span }: WarningMode): boolean =>
      trail(span).every((part) => places.some((place) => lies(place, part)));
    return underMode(diagnostic, places.flatMap(({ file }) => byFile.get(file) ?? []).find(owns));
  });
}

const isTable = (action: Action): action is StreamingTable | MaterializedView =>
  action.kind === "streaming_table" || action.kind === "materialized_view";

/** Spark refuses table properties of these names, or gives them a meaning. */
const RESERVED = /^(?:owner|location|provider|comment|external|path|collation)$/i;

/** Copies the chosen tags to each table's Unity Catalog tags and properties. What the YAML states wins. */
export function carryTags(pipeline: Pipeline, settings: CommentTagSettings | undefined): Pipeline {
  if (!settings) return pipeline;
  const writers = new Map<string, Writer[]>();
  for (const flowgroup of pipeline.flowgroups) {
    for (const action of flowgroup.actions.filter(isTable)) {
      const key = datasetKey(action.table.name);
      writers.set(key, [...(writers.get(key) ?? []), { flowgroup, action }]);
    }
  }
  const carried = (table: Table): Table => {
    const all = Object.entries(tagsOfDataset(writers.get(datasetKey(table.name)) ?? []));
    const pick = (names: readonly string[] = []) =>
      all.flatMap(([name, value]) => (names.includes(name) ? [[name, value.replaceAll("\n", " ")]] : []));
    const [tags, properties] = [pick(settings.unity_catalog), pick(settings.table_properties)];
    const prefixed = properties.map(([name, value]) => [RESERVED.test(name ?? "") ? `tag.${name}` : name, value]);
    return {
      ...table,
      tags: tags.length > 0 ? { ...Object.fromEntries(tags), ...table.tags } : table.tags,
      properties: prefixed.length > 0 ? { ...Object.fromEntries(prefixed), ...table.properties } : table.properties,
    };
  };
  const flowgroups = pipeline.flowgroups.map((flowgroup) => ({
    ...flowgroup,
    actions: flowgroup.actions.map((action) =>
      isTable(action) ? { ...action, table: carried(action.table) } : action,
    ),
  }));
  return { ...pipeline, flowgroups };
}
