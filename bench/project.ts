// A made-up project of any size, in spellings that LHP takes too: a third from a template, a third inline with
// rules and CDC, a third from SQL files.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

const FLOWGROUPS_PER_PIPELINE = 40;

const SHARED: Record<string, string> = {
  "lhp.yaml": `name: bench
compatible_with: "0.9.3"
operational_metadata:
  columns:
    _loaded_at: {expression: F.current_timestamp(), applies_to: [view]}
`,
  "substitutions/dev.yaml": "dev:\n  catalog: bench\n  landing: /Volumes/${catalog}/landing\n",
  "presets/tables.yaml": `name: tables
defaults:
  write_actions:
    streaming_table:
      table_properties: {delta.enableChangeDataFeed: "true"}
`,
  "expectations/rows.yaml":
    "id IS NOT NULL: {name: has_id, action: drop}\namount >= 0: {name: positive, action: warn}\n",
  "templates/land.yaml": `name: land
presets: [tables]
parameters:
  - {name: entity, required: true}
actions:
  - name: load_{{ entity }}
    type: load
    operational_metadata: [_loaded_at]
    source:
      type: cloudfiles
      path: \${landing}/{{ entity }}
      format: csv
      options:
        header: true
        cloudFiles.schemaHints: id BIGINT, amount DOUBLE, at TIMESTAMP
    target: v_{{ entity }}
  - name: write_{{ entity }}
    type: write
    source: v_{{ entity }}
    write_target: {type: streaming_table, catalog: "\${catalog}", schema: bronze, table: "{{ entity }}"}
`,
};

const bronze = (area: string, entity: string): string => `pipeline: ${area}_bronze
flowgroup: ${entity}_bronze
use_template: land
template_parameters:
  entity: ${entity}
`;

const silver = (area: string, entity: string): string => `pipeline: ${area}_silver
flowgroup: ${entity}_silver
presets: [tables]
actions:
  - name: load_${entity}
    type: load
    description: "New rows of ${entity}"
    readMode: stream
    source:
      type: delta
      catalog: \${catalog}
      schema: bronze
      table: ${entity}
    target: v_${entity}
  - name: tidy_${entity}
    type: transform
    transform_type: sql
    source: v_${entity}
    target: v_${entity}_tidy
    sql: |
      SELECT id, round(amount, 2) AS amount, at
      FROM stream(v_${entity})
  - name: check_${entity}
    type: transform
    transform_type: data_quality
    source: v_${entity}_tidy
    target: v_${entity}_valid
    expectations_file: expectations/rows.yaml
  - name: write_${entity}
    type: write
    source: v_${entity}_valid
    write_target:
      type: streaming_table
      catalog: \${catalog}
      schema: silver
      table: ${entity}
      mode: cdc
      cdc_config:
        keys: [id]
        sequence_by: at
        scd_type: 2
`;

const gold = (area: string, entity: string): string => `pipeline: ${area}_gold
flowgroup: ${entity}_gold
actions:
  - name: write_${entity}
    type: write
    write_target:
      type: materialized_view
      catalog: \${catalog}
      schema: gold
      table: ${entity}
      sql_path: sql/${area}/${entity}.sql
`;

/** Writes the project, and gives the path of a file with a description to edit. */
export function writeProject(root: string, flowgroups: number): string {
  const files = { ...SHARED };
  const layers = Object.entries({ bronze, silver, gold });
  for (let index = 0; index < flowgroups; index++) {
    const number = Math.floor(index / layers.length);
    const [area, entity] = [`area${Math.floor(number / FLOWGROUPS_PER_PIPELINE)}`, `entity${number}`];
    const [layer, flowgroup] = layers[index % layers.length] ?? ["bronze", bronze];
    files[`pipelines/${area}/${layer}/${entity}.yaml`] = flowgroup(area, entity);
    if (flowgroup !== gold) continue;
    files[`sql/${area}/${entity}.sql`] =
      `SELECT to_date(at) AS day, sum(amount) AS amount\nFROM \${catalog}.silver.${entity}\nGROUP BY ALL\n`;
  }
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return "pipelines/area0/silver/entity0.yaml";
}
