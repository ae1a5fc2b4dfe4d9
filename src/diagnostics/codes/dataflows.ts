import type { CodeTable } from "./define.js";

export const dataflows = {
  "bad-workbook": {
    severity: "error",
    reason: "A metadata workbook, or one of its cells, cannot be read. The message names the sheet and the cell.",
    example: 'connections!D2:  {base_path: "data/input"',
    fix: "Mend the cell. Cells such as `configure` hold JSON, with straight double quotes.",
  },
  "stale-sibling": {
    severity: "warning",
    reason:
      "Of metadata files with one stem, only the JSON (or else the YAML) is loaded, and this copy differs from it.",
    example: "dataflows/shop.json   # edited\ndataflows/shop.xlsx   # not made again",
    fix: "Move any edits to the file that is loaded, then make the copy again with `penstock convert`.",
  },
  "cannot-convert": {
    severity: "error",
    reason:
      "`penstock convert` replaces only a generated sibling unless it is forced, and needs a place that it can write.",
    example: "penstock convert shop.xlsx shop.json  # shop.json exists",
    fix: "Add `--force`, or name another file.",
  },
  "repeated-name": {
    severity: "error",
    reason: "Two connections, or two dataflows, have one name or id. A dataflow's name keys its watermark.",
    example: "dataflows: [{name: orders, ...}, {name: orders, ...}]",
    fix: "Rename one. Several files may define a connection if they define it alike.",
  },
  "unknown-connection": {
    severity: "error",
    reason: "A source, a destination or a group of hints names a connection that no metadata file defines.",
    example: "source: {connection_name: bronz, table: orders}",
    fix: "Correct the name, or define the connection.",
  },
  "bad-connection": {
    severity: "error",
    reason: "The connection's type, format and settings do not go together, so nothing could be read through it.",
    example: "{name: lake, connection_type: file, format: delta}",
    fix: "Follow the hint. docs/dataflow-reference.md lists each type's formats and settings.",
  },
  "bad-secrets-ref": {
    severity: "error",
    reason: "Each field in `secrets_ref` must be in `configure`, hold a secret's key, and stand under one source.",
    example: 'configure: {host: db}\nsecrets_ref: {"env:": [password]}',
    fix: "Add the field to `configure`, with the secret's key as its value.",
  },
  "plain-credential": {
    severity: "warning",
    reason: "A password or token is written in the metadata, and so would be in version control and the generated job.",
    example: "configure: {username: etl, password: hunter2}",
    fix: "Write `env:NAME` or `${secret:scope/key}`, or list the field in `secrets_ref`.",
    concealsLine: true,
  },
  "bad-schema-hint": {
    severity: "error",
    reason: "A hint's type is unknown or incomplete, or it is not clear which hint applies to a column.",
    example: "{column_name: total, data_type: decimal}",
    fix: "Use a type of Spark's or of the source database's, and give a decimal its precision and scale.",
  },
  "bad-dataflow": {
    severity: "error",
    reason: "The dataflow's settings contradict each other, so it would fail part way through a run.",
    example: "destination: {connection_name: csv_files, table: orders, load_type: merge_upsert}",
    fix: "Change the setting that the message names.",
  },
  "doubtful-dataflow": {
    severity: "warning",
    reason:
      "The dataflow can run, but perhaps not as was meant: it has no stage, is not active, or has no stated order.",
    example: "{name: orders, is_active: false, ...}",
    fix: "State what is meant, as the hint says.",
  },
  "idle-setting": {
    severity: "warning",
    reason: "A dataflow's setting does nothing, because of another setting or the lack of one.",
    example: "configure: {cursor_path: next}  # with no pagination_type",
    fix: "Add the setting that it needs, or delete it.",
  },
  "unknown-stage": {
    severity: "error",
    reason: "No dataflow has the stage that `run --stage` names.",
    example: "penstock run -e dev --stage ingets",
    fix: "Correct the name. `--stage '*'` runs every dataflow.",
  },
} satisfies CodeTable;
