// The settings of a streaming table or materialized view, and of the CDC flows into it.
import { report, type Sink } from "../../diagnostics/diagnostic.js";
import { spanOf } from "../../diagnostics/origin.js";
import { type KeyPath, keyAt, type Span, textAt } from "../../diagnostics/span.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import type { Action, CdcFlow, Column, SnapshotFlow, Table, TableSchema } from "../../model/actions.js";
import { datasetKey } from "../../model/pipeline.js";
import { canonicalType, identityKeyword } from "../../sql/ddl.js";
import { splitName } from "../../sql/quote.js";
import { creatorOf, type Dataset, flowsOf, seeAlso } from "./wiring.js";

const MOST_CLUSTER_KEYS = 4;
const UNCLUSTERABLE = /^(boolean|binary|array|map|struct|variant)\b/i;

const setting = (action: Action, ...path: KeyPath): Span => spanOf(action.origin, "write_target", ...path);

export function columnNamed({ columns }: TableSchema, name: string): Column | undefined {
  const key = datasetKey(name);
  return columns.find((column) => column.name.length === key.length && column.name.toLowerCase() === key);
}

export function checkTable(sink: Sink, dataset: Dataset): void {
  const creator = creatorOf(dataset);
  if (!creator) return;
  const { table } = creator;
  checkLayout(sink, creator, table);
  if (table.path !== undefined && splitName(table.name).length === 3 && !/^`?hive_metastore\b/i.test(table.name)) {
    const message = "a table in Unity Catalog takes no `path`";
    report(sink, "path-in-catalog", keyAt(setting(creator, "path")), message, { hint: "delete it" });
  }
  let appends: Action | undefined;
  let merges: Action | undefined;
  for (const { action } of dataset.writers) {
    for (const flow of flowsOf(action)) {
      if (flow.kind === "append") appends ??= action;
      if (flow.kind !== "cdc" && flow.kind !== "snapshot") continue;
      checkHistory(sink, action, flow);
      if (!merges && table.schema) checkHistorySchema(sink, table.schema, flow);
      merges ??= action;
    }
  }
  if (appends && merges) {
    report(sink, "mixed-flows", appends.origin.span, `\`${table.name}\` is both appended to and merged into by CDC`, {
      hint: "give every write to it `mode: cdc`; a backfill may add `once: true`",
      notes: seeAlso("the CDC write is at", merges.origin.span),
    });
  }
}

function checkLayout(sink: Sink, action: Action, { partitionBy, clusterBy, clusterByAuto, schema }: Table): void {
  const fault = (span: Span, message: string, hint?: string): void =>
    report(sink, "table-layout", span, message, { hint });
  if (partitionBy.length > 0 && (clusterBy.length > 0 || clusterByAuto)) {
    const other = clusterBy.length > 0 ? "cluster_columns" : "cluster_by_auto";
    const message = `a table cannot have both \`partition_columns\` and \`${other}\``;
    fault(keyAt(setting(action, "partition_columns")), message, "keep the clustering, which can be changed later");
  }
  if (clusterBy.length > MOST_CLUSTER_KEYS) {
    const message = `\`cluster_columns\` has ${clusterBy.length} keys, and a table may have ${MOST_CLUSTER_KEYS}`;
    fault(setting(action, "cluster_columns", MOST_CLUSTER_KEYS), message, "keep those that queries filter on most");
  }
  if (!schema) return;
  for (const [key, names] of Object.entries({ cluster_columns: clusterBy, partition_columns: partitionBy })) {
    for (const [index, name] of names.entries()) {
      const column = columnNamed(schema, name);
      if (!column && !columnNamed(schema, splitName(name)[0] ?? name)) {
        const columns = schema.columns.map((each) => each.name);
        const message = `\`${name}\` is in \`${key}\`, but not in the table's schema`;
        report(sink, "table-layout", setting(action, key, index), message, didYouMean(name, columns, "add it there"));
      } else if (column && key === "cluster_columns" && UNCLUSTERABLE.test(column.type)) {
        const message = `\`${name}\` has the type ${column.type}, by which a table cannot be clustered`;
        fault(setting(action, key, index), message, "cluster by a number, date, timestamp or string");
      }
    }
  }
}

function checkHistory(sink: Sink, action: Action, flow: CdcFlow | SnapshotFlow): void {
  const config = flow.kind === "cdc" ? "cdc_config" : "snapshot_cdc_config";
  const onlyFor = (type: number, key: string): void => {
    const message = `\`${key}\` is for SCD type ${type}, and this table is of type ${flow.scdType}`;
    report(sink, "bad-cdc-setting", keyAt(setting(action, config, key)), message, {
      hint: "delete it, or change the type",
    });
  };
  if (flow.scdType === 1 && flow.trackHistory?.length) onlyFor(2, "track_history_column_list");
  if (flow.scdType === 1 && flow.trackHistoryExcept?.length) onlyFor(2, "track_history_except_column_list");
  if (flow.scdType === 2 && flow.kind === "cdc" && flow.applyAsTruncates) onlyFor(1, "apply_as_truncates");
  for (const [index, key] of flow.keys.entries()) {
    if (!key.includes(".") || splitName(key).length === 1) continue;
    const message = `the key \`${key}\` is qualified, and a CDC key is a plain column name`;
    const hint = "select it as a column of its own in the source view";
    report(sink, "bad-cdc-setting", setting(action, config, "keys", index), message, { hint });
  }
}

function checkHistorySchema(sink: Sink, schema: TableSchema, flow: CdcFlow | SnapshotFlow): void {
  const fault = (find: string, message: string, hint: string): void =>
    report(sink, "bad-cdc-schema", textAt(schema.span, find), message, { hint });
  const identity = identityKeyword(schema.ddl);
  if (identity !== undefined) {
    fault(identity, "the target of a CDC flow cannot have an identity column", "add the key in a table downstream");
  }
  if (flow.scdType !== 2) return;
  const [only, ...more] = flow.kind === "cdc" ? flow.sequenceBy : [];
  const sequence = only !== undefined && more.length === 0 ? columnNamed(schema, only) : undefined;
  const hint = `declare \`__START_AT\` and \`__END_AT\` as ${sequence?.type ?? "the type that orders the changes"}`;
  for (const name of ["__START_AT", "__END_AT"]) {
    const column = columnNamed(schema, name);
    if (!column) return fault(name, `the schema of an SCD type 2 table lacks \`${name}\``, hint);
    if (sequence && canonicalType(column.type) !== canonicalType(sequence.type)) {
      const message = `\`${name}\` is ${column.type}, but \`${sequence.name}\`, which orders the changes, is ${sequence.type}`;
      return fault(name, message, hint);
    }
  }
}
