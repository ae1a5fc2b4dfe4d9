import { type Span, within } from "../../diagnostics/span.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import type { Data } from "../../model/values.js";
import { check } from "../../schema/check.js";
import type { DataflowSpec, HintGroupSpec, HintSpec } from "../../schema/dataflows.js";
import * as valid from "../../schema/validators.generated.js";
import { type Cast, type Connection, type Context, sameName } from "../model.js";
import { complainer } from "./faults.js";
import { dialectOf, sparkType } from "./types.js";

export interface HintGroup extends HintGroupSpec {
  readonly connection: Connection;
  readonly casts: readonly Cast[];
}

/** A connection that has faults is there as undefined, so that its users draw no more of them. */
export type Connections = ReadonlyMap<string, Connection | undefined>;

export function checkHintGroup(
  context: Context,
  connections: Connections,
  written: Data,
  span: Span,
): HintGroup | undefined {
  const spec = check(context.reader, valid.hintGroup, written, span);
  if (!spec) return undefined;
  const complain = complainer(context.reader, span);
  const wanted = spec.connection_name ?? spec.connection_id;
  if (wanted === undefined) return complain("missing-field", [], "a group of hints needs `connection_name`");
  const found = [...connections].find(([name, each]) => sameName(name, wanted) || each?.id === wanted);
  if (!found) {
    const path = [spec.connection_name ? "connection_name" : "connection_id"];
    return complain(
      "unknown-connection",
      path,
      `there is no connection \`${wanted}\``,
      didYouMean(wanted, connections.keys()),
    );
  }
  const connection = connections.get(wanted) ?? found[1];
  return (
    connection && { ...spec, connection, casts: castsOf(context, connection, spec.hints ?? [], within(span, "hints")) }
  );
}

/** A dataflow's own hints or, if it has none, those of its source's table. */
export function castsFor(
  context: Context,
  spec: DataflowSpec,
  span: Span,
  connection: Connection,
  groups: readonly HintGroup[],
): readonly Cast[] {
  const complain = complainer(context.reader, span);
  const own = spec.transform?.schema_hints ?? [];
  const { table = "", schema_name: schema } = spec.source;
  const ofTable = groups.filter(
    (group) => group.connection.name === connection.name && sameName(group.table_name, table),
  );
  const exact = ofTable.filter((group) => sameName(group.schema_name ?? "", schema ?? ""));
  const matching = exact.length > 0 || schema ? exact : ofTable;
  const inline = castsOf(context, connection, own, within(span, "transform", "schema_hints"));
  if (connection.settings.use_schema_hint === false) {
    const message = `schema hints are not applied, since \`${connection.name}\` has \`use_schema_hint: false\``;
    if (own.length + matching.length > 0)
      complain("idle-setting", own.length > 0 ? ["transform", "schema_hints"] : ["source"], message);
    return [];
  }
  if (own.length > 0) return inline;
  const casts = matching.flatMap((group) => group.casts);
  if (new Set(matching.map((group) => group.schema_name?.toLowerCase())).size > 1) {
    const message = `the table \`${table}\` has hints under several schemas`;
    complain("bad-schema-hint", ["source", "table"], message, "give the source a `schema_name`");
  } else if (new Set(casts.map((cast) => cast.column.toLowerCase())).size < casts.length) {
    complain(
      "bad-schema-hint",
      ["source", "table"],
      `two groups of hints for \`${table}\` name the same column`,
      "keep one",
    );
  }
  return casts;
}

function castsOf({ reader }: Context, connection: Connection, hints: readonly HintSpec[], span: Span): Cast[] {
  const database = connection.type === "database" ? connection.settings.database_type : undefined;
  const dialect = dialectOf(connection.settings.schema_hint_type_system ?? database ?? "") ?? "spark_sql";
  const seen = new Set<string>();
  return hints.flatMap((hint, index) => {
    if (hint.is_active === false) return [];
    const complain = complainer(reader, within(span, index));
    const column = hint.column_name;
    if (seen.has(column.toLowerCase())) {
      return complain("bad-schema-hint", ["column_name"], `\`${column}\` has two hints`, "keep one") ?? [];
    }
    seen.add(column.toLowerCase());
    const type = sparkType(complain, hint, dialect);
    const pattern = /^(date|timestamp)/.test(type ?? "") ? hint.format : undefined;
    if (pattern?.includes("%")) {
      complain(
        "bad-schema-hint",
        ["format"],
        `\`${pattern}\` is not a Java pattern`,
        "write it as in `yyyy-MM-dd HH:mm:ss`",
      );
    }
    return type ? [{ column, type, pattern }] : [];
  });
}
