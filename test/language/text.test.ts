import fc from "fast-check";
import { expect, test } from "vitest";
import { compileFiles, declarations, ruffFindings } from "../support/examples.js";

const PIECES = [
  '"',
  "'",
  '"""',
  "'''",
  "\\",
  "\\n",
  "\\N",
  "\n",
  "\r",
  "\t",
  " ",
  "{",
  "}",
  "{3}",
  "%",
  "$",
  "#",
  "`",
  "\0",
  "\u2028",
  "é",
  "東",
  "🚲",
  "x",
];
// What would be a placeholder is kept apart by the letters at each end, and by leaving out `${`.
const text = fc
  .array(fc.oneof(fc.constantFrom(...PIECES), fc.string({ unit: "grapheme", maxLength: 30 })), { maxLength: 8 })
  .map((pieces) => `a${pieces.join("")}z`)
  .filter((value) => !/[$%]\{|\{\{|\{\w*[a-z]\w*\}/i.test(value));

/** A project that sends `t`, with a different number in front each time, through every place that reaches Python. */
function projectWith(t) {
  const sent = [];
  const x = (after = "") => {
    sent.push(`n${sent.length}${t}${after && "<s/k>"}`);
    return `n${sent.length - 1}${t}${after}`;
  };
  const secret = () => x("${secret:s/k}");
  const sql = () => {
    sent.push(`SELECT '${`n${sent.length}${t}`.replace(/['\\]/g, "\\$&")}'`);
    return sent.at(-1);
  };
  const options = () => ({ [x()]: x(), [x()]: secret() });
  const described = { description: t };
  const load = (target, source) => ({ name: target, type: "load", target, source, ...described });
  const write = (name, target, more = {}) => ({
    name,
    type: "write",
    source: "c.s.src",
    write_target: target,
    ...described,
    ...more,
  });
  const table = (name) => ({
    table: `c.s.${name}`,
    comment: x(),
    table_properties: options(),
    spark_conf: options(),
    row_filter: x(),
    cluster_columns: [x()],
  });
  const actions = [
    load("files", { type: "cloudfiles", format: "csv", path: secret(), options: options(), schema: "s.json" }),
    load("delta", {
      type: "delta",
      table: "c.s.src",
      options: options(),
      where_clause: [secret()],
      select_columns: [x()],
    }),
    load("query", { type: "sql", sql: sql() }),
    load("jdbc", { type: "jdbc", url: secret(), user: x(), password: secret(), driver: x(), query: x() }),
    load("kafka", { type: "kafka", bootstrap_servers: x(), subscribe: x(), options: options() }),
    load("python", { type: "python", module_path: "m.py", parameters: { [x()]: [{ [x()]: secret() }] } }),
    load("custom", {
      type: "custom_datasource",
      module_path: "m.py",
      custom_datasource_class: "Feed",
      options: options(),
    }),
    { ...load(x(), { type: "sql", sql: "SELECT 1" }), operational_metadata: true },
    {
      name: "rules",
      type: "transform",
      transform_type: "data_quality",
      source: "files",
      target: "checked",
      expectations: [{ name: x(), expression: x() }],
    },
    {
      name: "shape",
      type: "transform",
      transform_type: "schema",
      source: "checked",
      target: "shaped",
      schema_file: "r.json",
    },
    write("append", { type: "streaming_table", ...table("a") }, { source: "shaped", flow_name: x() }),
    write("view", { type: "materialized_view", ...table("b"), sql: sql() }),
    write("cdc", {
      type: "streaming_table",
      table: "c.s.c",
      mode: "cdc",
      cdc_config: { keys: [x()], sequence_by: x(), apply_as_deletes: x(), column_list: [x()] },
    }),
    write("snapshot", {
      type: "streaming_table",
      table: "c.s.d",
      mode: "snapshot_cdc",
      snapshot_cdc_config: {
        keys: [x()],
        source_function: { file: "m.py", function: "get_df", parameters: { plain: x(), "odd key": secret() } },
      },
    }),
    write("sink", {
      type: "sink",
      sink_type: "kafka",
      sink_name: x(),
      bootstrap_servers: x(),
      topic: x(),
      options: options(),
    }),
  ];
  const files = {
    "pipelines/a.yaml": JSON.stringify({ pipeline: "p", flowgroup: "a", ...described, actions }),
    "s.json": JSON.stringify({ columns: [{ name: x(), type: "INT", comment: x() }] }),
    "r.json": JSON.stringify({ column_mapping: { [x()]: x() } }),
    "m.py": "class Feed:\n    pass\n\n\ndef get_df(*args, **keywords):\n    return None\n",
    "substitutions/dev.yaml": JSON.stringify({ dev: { token: x() } }),
    "lhp.yaml": JSON.stringify({
      compatible_with: "none",
      operational_metadata: { columns: { [x()]: { expression: "F.lit('${token}')", applies_to: ["view"] } } },
    }),
  };
  // YAML takes these only as escapes.
  const escaped = (json) =>
    json.replace(
      /[\u007f-\u00a0\u2028\u2029\ufeff]/g,
      (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
  return { files: Object.fromEntries(Object.entries(files).map(([path, content]) => [path, escaped(content)])), sent };
}

test("any text comes back the same from Python, wherever it is written", () => {
  const projects = fc.sample(text, { seed: 20261, numRuns: 60 }).map(projectWith);
  const results = projects.map(({ files }) => compileFiles(files));
  const loaded = declarations(results.map(({ code }) => code));
  for (const [index, { sent }] of projects.entries()) {
    expect(results[index].located.filter(({ severity }) => severity === "error")).toEqual([]);
    expect(loaded[index].error).toBeUndefined();
    expect(sent.filter((value) => !loaded[index].texts.includes(value))).toEqual([]);
  }
  expect(ruffFindings(results.map(({ code }) => code))).toBe("");
});
