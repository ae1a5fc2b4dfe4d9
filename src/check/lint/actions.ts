// Rules about what a flowgroup declares.
import { report } from "../../diagnostics/diagnostic.js";
import { spanOf } from "../../diagnostics/origin.js";
import { keyAt, type Span, textAt, within } from "../../diagnostics/span.js";
import { queryOf } from "../../graph/reads.js";
import type { Action, MaterializedView, StreamingTable } from "../../model/actions.js";
import type { Flowgroup } from "../../model/pipeline.js";
import { isMap, option } from "../../model/values.js";
import { fork, type Reader, readText } from "../../project/reader.js";
import { splitName } from "../../sql/quote.js";
import { readQuery } from "../../sql/reads.js";
import { writtenAt } from "./files.js";
import { checkSnakeCase } from "./names.js";

const W = "write_target";
/** These have no columns to rescue. */
const UNPARSED_FORMATS = /^(text|binaryFile)$/i;
/** The platform's own, which are the same everywhere. */
const FIXED_CATALOGS = /^(system|samples|hive_metastore|spark_catalog|live)$/i;

export function lintFlowgroup(reader: Reader, flowgroup: Flowgroup): void {
  const own = within(flowgroup.span, "pipeline");
  // The flowgroups of a list may inherit it from the top of their file.
  const pipelineSpan = writtenAt(reader, own) === undefined ? { ...own, path: ["pipeline"] } : own;
  checkSnakeCase(reader, "pipeline", flowgroup.pipeline, pipelineSpan);
  checkSnakeCase(reader, "flowgroup", flowgroup.name, within(flowgroup.span, "flowgroup"));
  for (const action of flowgroup.actions) {
    checkSnakeCase(reader, "action", action.name, spanOf(action.origin, "name"));
    if ("target" in action && action.kind !== "test")
      checkSnakeCase(reader, "view", action.target, spanOf(action.origin, "target"));
    if (action.kind === "materialized_view" || (action.kind === "streaming_table" && action.creates))
      lintTable(reader, action);
    if (action.kind === "cloudfiles" && !UNPARSED_FORMATS.test(String(option(action.options, "cloudFiles.format")))) {
      const column =
        option(action.options, "cloudFiles.rescuedDataColumn") ?? option(action.options, "rescuedDataColumn");
      const hint = "set `cloudFiles.rescuedDataColumn` under `options`";
      if (!column)
        report(
          reader,
          "rescued-data",
          keyAt(spanOf(action.origin, "source")),
          "this load names no rescued-data column",
          { hint },
        );
    }
    lintCatalogs(reader, flowgroup, action);
  }
}

function lintTable(reader: Reader, action: StreamingTable | MaterializedView): void {
  const { table, origin } = action;
  const name = spanOf(origin, W, "table");
  checkSnakeCase(reader, "table", splitName(table.name).at(-1) ?? "", name);
  if (!table.comment && !table.private)
    report(reader, "table-comment", name, "this table has no comment", { hint: "add `comment` beside it" });
  if (table.partitionBy.length > 0) {
    const hint = "for a new table, use `cluster_columns`";
    report(reader, "partitioned-table", keyAt(spanOf(origin, W, "partition_columns")), "this table is partitioned", {
      hint,
    });
  }
  const keepsHistory =
    action.kind === "streaming_table" && action.flows.some((flow) => "scdType" in flow && flow.scdType === 2);
  if (keepsHistory && String(option(table.properties, "pipelines.reset.allowed")).toLowerCase() !== "false") {
    const hint = 'set `pipelines.reset.allowed: "false"` under `table_properties`';
    report(reader, "unprotected-history", name, "a full refresh would erase this table's history", { hint });
  }
}

function lintCatalogs(reader: Reader, flowgroup: Flowgroup, action: Action): void {
  const fields = (section: string) =>
    ["catalog", "database", "table"].map((key) => spanOf(action.origin, section, key));
  const named = (table: string, spans: readonly Span[]) => checkCatalog(reader, flowgroup, table, spans);
  if (action.kind === "delta") named(action.table, fields("source"));
  else if ("table" in action) named(action.table.name, fields(W));
  else if (action.kind === "quarantine") named(action.dlqTable, [spanOf(action.origin, "quarantine", "dlq_table")]);
  else if (action.kind === "sink" && action.destination.kind === "delta")
    named(String(action.destination.options.tableName), [spanOf(action.origin, W, "options", "tableName")]);
  for (const flow of action.kind === "streaming_table" ? action.flows : []) {
    if (flow.kind === "snapshot" && typeof flow.source === "string")
      named(flow.source, [spanOf(action.origin, W, "snapshot_cdc_config", "source")]);
  }
  const query = queryOf(action);
  if (query) for (const { name } of readQuery(String(query.text)).reads) named(name, [query.span]);
}

/** Looks for a table's catalog, as plain text, where its name was written and in the values that were filled in there. */
function checkCatalog(reader: Reader, flowgroup: Flowgroup, table: string, spans: readonly Span[]): void {
  const [catalog = "", , name] = splitName(table);
  if (name === undefined || FIXED_CATALOGS.test(catalog)) return;
  const word = `\`?${catalog.replace(/\W/g, "\\$&")}\`?`;
  const [inText, whole] = [new RegExp(`(?<![\\w.{}])${word}(?=\\.)`), new RegExp(`^${word}$`)];
  const textAtSpan = (span: Span): string => {
    const value = span.path ? writtenAt(reader, span) : readText(fork(reader), span.file);
    return typeof value === "string" ? value : "";
  };
  // The list grows as placeholders lead to the values that fill them.
  const places = spans.map((span) => ({ span, mayBeWhole: span.path?.at(-1) === "catalog" }));
  const followed = new Set<string>();
  for (const { span, mayBeWhole } of places) {
    const text = textAtSpan(span);
    const found = (mayBeWhole && whole.exec(text)) || inText.exec(text);
    if (found) {
      const at = textAt(span, found[0] === text ? text : `${found[0]}.`);
      const hint = "use a token, such as `${catalog}`";
      return report(reader, "literal-catalog", at, `the catalog \`${catalog}\` is the same in every environment`, {
        hint,
      });
    }
    for (const { 1: key = "", 2: after, index } of text.matchAll(/(?:%\{|\{\{\s*)(\w+)[^{}]*\}+(\.?)/g)) {
      if (text[index - 1] === "." || followed.has(key)) continue;
      followed.add(key);
      const holders = [
        within(flowgroup.span, "template_parameters"),
        within(flowgroup.span, "variables"),
        { file: flowgroup.file, path: ["parameters"] },
      ];
      for (const holder of holders.filter((each) => isMap(writtenAt(reader, each))))
        places.push({ span: within(holder, key), mayBeWhole: mayBeWhole || after === "." });
    }
  }
}
