import type { CodeTable } from "./define.js";

/** The rules of `validate --lint`. A severity here is the rule's level unless lhp.yaml sets another. */
export const lint = {
  "snake-case": {
    severity: "warning",
    reason:
      "Names become files, Python functions and SQL identifiers, where capitals and dashes need quoting or are changed.",
    example: "flowgroup: Raw-Orders",
    fix: "Use lower-case letters, digits and underscores. Renaming a deployed table, sink or write action reloads its data: silence the rule there, or pin `flow_name`.",
  },
  "token-case": {
    severity: "warning",
    optIn: true,
    reason: "Tokens in capitals stand out from a flowgroup's variables and a template's parameters.",
    example: "dev: {catalog: main}",
    fix: "Rename the token in every environment, as `CATALOG`.",
  },
  "rescued-data": {
    severity: "warning",
    reason: "Without a rescued-data column, Auto Loader can drop the values that do not fit the schema.",
    example: "source: {type: cloudfiles, path: /landing/orders, format: json}",
    fix: "Set `cloudFiles.rescuedDataColumn: _rescued_data` under `options`, or once in a preset.",
  },
  "table-comment": {
    severity: "warning",
    reason: "A table's comment is what people see when they look for it in the catalog.",
    example: "write_target: {type: materialized_view, catalog: c, schema: s, table: orders}",
    fix: "Add `comment` to the write that creates the table.",
  },
  "unprotected-history": {
    severity: "warning",
    reason: "A full refresh empties a type 2 table, and its source rarely holds enough to rebuild the history.",
    example: "cdc_config: {keys: [id], sequence_by: at, scd_type: 2}",
    fix: 'Set `pipelines.reset.allowed: "false"` under `table_properties`, or once in a preset.',
  },
  "partitioned-table": {
    severity: "warning",
    reason: "Partition columns cannot change without rewriting the table. Clustering keys can.",
    example: "partition_columns: [order_date]",
    fix: "For a new table, use `cluster_columns` or `cluster_by_auto`.",
  },
  "literal-credential": {
    severity: "warning",
    concealsLine: true,
    reason: "A credential in a project's files ends up in version control and in the generated code.",
    example: "password: hunter2",
    fix: "Put it in a secret scope, write `${secret:scope/key}`, and replace the credential that was committed.",
  },
  "literal-catalog": {
    severity: "warning",
    reason: "A catalog that is named outright is the same in every environment, so a test run can reach live data.",
    example: "catalog: prod_sales",
    fix: "Define a token in each file of substitutions/, and write `${catalog}`.",
  },
  "undescribed-parameter": {
    severity: "warning",
    reason: "A parameter's description is all that its users have to go by, short of reading the template.",
    example: "parameters: [{name: landing}]",
    fix: "Add a `description`.",
  },
  "unused-preset": {
    severity: "warning",
    reason: "No flowgroup, template or other preset names this preset, so changing it changes nothing.",
    example: "presets/old_bronze.yaml",
    fix: "Delete it, or name it under `presets`.",
  },
  "unused-template": {
    severity: "warning",
    reason: "Nothing uses this template or blueprint, so nothing checks it.",
    example: "templates/old_ingest.yaml",
    fix: "Delete it, or name it with `use_template` or `use_blueprint`.",
  },
  "unused-token": {
    severity: "warning",
    reason: "No file refers to this token.",
    example: "dev: {old_bucket: s3://gone}",
    fix: "Delete it from every environment.",
  },
  "unused-file": {
    severity: "warning",
    reason: "No action reads this SQL, Python, schema or rules file, so an edit to it has no effect.",
    example: "sql/old_report.sql",
    fix: "Delete it, or name it in an action.",
  },
} satisfies CodeTable;

export type LintRule = keyof typeof lint;
