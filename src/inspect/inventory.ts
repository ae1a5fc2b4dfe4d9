// What a project holds, for `list`, `info` and `stats`.
import { blueprintIndex, loadBlueprint } from "../expand/blueprints.js";
import type { Parameter } from "../expand/parameters.js";
import { loadPreset, presetIndex } from "../expand/presets.js";
import { findTemplate, templateNames } from "../expand/templates.js";
import type { Pipeline } from "../model/pipeline.js";
import type { Reader } from "../project/reader.js";
import type { ProjectConfig } from "../schema/project.js";

export interface Reusable {
  readonly name: string;
  readonly file: string;
  readonly description?: string;
  readonly parameters?: readonly Parameter[];
  readonly extends?: string;
}

export function listPresets(reader: Reader): Reusable[] {
  return [...presetIndex(reader)].flatMap(([name, files]) =>
    files.map((file) => {
      const preset = loadPreset(reader, file);
      return { name, file, description: preset?.description, extends: preset?.extends };
    }),
  );
}

export function listTemplates(reader: Reader): Reusable[] {
  return templateNames(reader).flatMap((name) => {
    const template = findTemplate(reader, name, () => ({ file: `templates/${name}.yaml` }));
    return template
      ? [{ name, file: template.span.file, description: template.description, parameters: template.parameters }]
      : [];
  });
}

export function listBlueprints(reader: Reader, config: ProjectConfig): Reusable[] {
  return [...blueprintIndex(reader, config)].flatMap(([name, files]) =>
    files.map((file) => {
      const blueprint = loadBlueprint(reader, file);
      return { name, file, description: blueprint?.description, parameters: blueprint?.parameters };
    }),
  );
}

export interface Counts {
  readonly flowgroups: number;
  readonly actions: number;
  readonly tables: number;
  readonly byKind: Readonly<Record<string, number>>;
}

export function countOf(pipelines: readonly Pipeline[]): Counts {
  const flowgroups = pipelines.flatMap((pipeline) => pipeline.flowgroups);
  const actions = flowgroups.flatMap((flowgroup) => flowgroup.actions);
  const byKind: Record<string, number> = {};
  for (const { kind } of actions) byKind[kind] = (byKind[kind] ?? 0) + 1;
  const tables = actions.filter(
    (action) => action.kind === "materialized_view" || (action.kind === "streaming_table" && action.creates),
  );
  return { flowgroups: flowgroups.length, actions: actions.length, tables: tables.length, byKind };
}
