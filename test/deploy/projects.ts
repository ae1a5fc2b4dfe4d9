import { readFileSync } from "node:fs";
import { parse } from "yaml";
import { compileFiles } from "../support/examples.js";

export const BUNDLE = { "databricks.yml": "{bundle: {name: demo}, include: [resources/*.yml, resources/lhp/*.yml]}" };

export const view = (table: string, more = "", sql = "SELECT 1 AS id") =>
  `- {name: w_${table}, type: write, write_target: {type: materialized_view, catalog: c, schema: s, table: ${table}, sql: ${JSON.stringify(sql)}, ${more}}}`;

export const flowgroup = (pipeline: string, ...actions: string[]) =>
  `pipeline: ${pipeline}\nflowgroup: ${pipeline}_flows\nactions:\n${actions.join("\n")}\n`;

/** A compile's diagnostics, and its text files by path. */
export function deploy(files, options = {}) {
  const result = compileFiles(files, options);
  const texts = result.files.flatMap(({ path, content }) => (typeof content === "string" ? [[path, content]] : []));
  return { ...result, text: Object.fromEntries(texts) };
}

export const SETTINGS_EXAMPLES = parse(readFileSync(new URL("settings.yaml", import.meta.url), "utf8"));

export function deployExample({ settings, actions = view("t"), files, options }) {
  const config = settings && { "config/pipeline_config.yaml": settings };
  const { faults, text } = deploy(
    { ...BUNDLE, "pipelines/a.yaml": flowgroup("p", actions), ...config, ...files },
    options,
  );
  const resource = text["resources/lhp/p.pipeline.yml"];
  return { faults, resource: resource && parse(resource).resources.pipelines.p_pipeline };
}

export const monitored = (settings = "", files = {}) => ({
  ...BUNDLE,
  "lhp.yaml": `name: demo
event_log: {catalog: "\${catalog}", schema: ops, name_suffix: _log}
monitoring: {checkpoint_path: /Volumes/main/ops/marks/, ${settings}}`,
  "pipelines/a.yaml": flowgroup("p", view("t")),
  ...files,
});
