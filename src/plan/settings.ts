// What becomes of a table or sink that stays, when its own settings change.
import { quoteAll } from "../diagnostics/suggest.js";
import { is, type Value } from "../python/evaluate/values.js";
import { canonicalType, parseDdl } from "../sql/ddl.js";
import type { Settings } from "./declarations.js";
import type { Dataset } from "./deployment.js";
import { plainSql } from "./fingerprint.js";
import { settingText } from "./queries.js";
import type { Difference } from "./types.js";

type Found = Omit<Difference, "pipeline" | "table">;

export function refreshOf({ kind }: Dataset): string {
  return kind === "sink"
    ? "run a full refresh of the flow, and first clear what the sink holds: a refresh does not"
    : "run a full refresh of the table, if its sources still hold all its history";
}

const COLUMNS = /^(keys|partition_cols|cluster_by|replace_using|sequence_by)$|column_list$/;
const IN_ANY_ORDER = /^(keys|replace_using)$|column_list$/;
const SQL = /^(row_filter|apply_as_deletes|apply_as_truncates)$/;
/** A sink's options may hold credentials. */
const SECRET = /password|secret|token|jaas|key$|connection/i;

/** Each setting, and each entry of a map, as text. Those that say no more than their default are left out. */
function flatten(settings: Settings, except: readonly string[]): Map<string, string> {
  const flat = new Map<string, string>();
  const columns = (name: string, value: Value): string => {
    const names = (is(value, "list") ? value.items : [value]).map((each) => settingText(each).toLowerCase());
    return (IN_ANY_ORDER.test(name) ? names.sort() : names).join(", ");
  };
  for (const [name, value] of settings) {
    if (except.includes(name) || value === null || value === false) continue;
    if (is(value, "dict"))
      for (const [key, each] of value.entries) flat.set(`${name}: ${settingText(key)}`, settingText(each));
    else flat.set(name, COLUMNS.test(name) ? columns(name, value) : settingText(value));
    if (flat.get(name) === "") flat.delete(name);
  }
  if (settings.has("keys") && !flat.has("stored_as_scd_type")) flat.set("stored_as_scd_type", "1");
  return flat;
}

export function changedSettings(old: Settings, now: Settings, except: readonly string[]) {
  const [olds, news] = [flatten(old, except), flatten(now, except)];
  return [...new Set([...olds.keys(), ...news.keys()])].flatMap((name) => {
    const [before, after] = [olds.get(name), news.get(name)];
    if (before === after || (SQL.test(name) && plainSql(before ?? "") === plainSql(after ?? ""))) return [];
    if (SECRET.test(name)) return [{ name, said: `\`${name}\` changes`, before: undefined, after: undefined }];
    const how =
      before === undefined
        ? `is set to \`${after}\``
        : after === undefined
          ? `is no longer \`${before}\``
          : `changes from \`${before}\` to \`${after}\``;
    return [{ name, said: `\`${name}\` ${how}`, before, after }];
  });
}

/** Compared elsewhere, or of no consequence. `refresh_schedule` is in LHP's output but not in the platform's API. */
const NOT_SETTINGS =
  "name comment schema private temporary refresh_schedule expect_all expect_all_or_drop expect_all_or_fail".split(" ");

export function compareSettings(before: Dataset, after: Dataset): Found[] {
  const remedy = refreshOf(after);
  const found = changedSettings(before.settings, after.settings, NOT_SETTINGS).map(
    ({ name, said, ...values }): Found => {
      if (after.kind === "sink")
        return {
          kind: "sink-changed",
          impact: "safe",
          message: `${said}; rows already sent are not sent again`,
          ...values,
        };
      if (name === "partition_cols") {
        return {
          kind: "partitioning-changed",
          impact: "refresh",
          message: `${said}, so its files must be rewritten`,
          remedy,
          ...values,
        };
      }
      if (name === "path")
        return {
          kind: "location-changed",
          impact: "refresh",
          message: `${said}, and its rows do not move`,
          remedy,
          ...values,
        };
      return { kind: "settings-changed", impact: "safe", message: said, ...values };
    },
  );
  if (before.code !== after.code) found.push({ kind: "sink-changed", impact: "safe", message: "its handler changes" });
  if (before.rules !== after.rules)
    found.push({ kind: "settings-changed", impact: "safe", message: "its expectations change" });
  return [...found, ...compareSchemas(before, after)];
}

interface Column {
  readonly type: string;
  readonly nullable: boolean;
}

/** Undefined if no schema is declared. One that is not DDL counts as a single column. */
function columnsOf({ settings }: Dataset): Map<string, Column> | undefined {
  const schema = settings.get("schema");
  if (!schema) return undefined;
  const parsed = parseDdl(settingText(schema));
  if (!("columns" in parsed)) return new Map([["*", { type: plainSql(settingText(schema)), nullable: false }]]);
  return new Map(
    parsed.columns.map(({ name, type, nullable }) => [name.toLowerCase(), { type: canonicalType(type), nullable }]),
  );
}

function compareSchemas(before: Dataset, after: Dataset): Found[] {
  const [old, now] = [columnsOf(before), columnsOf(after)];
  const mild: string[] = [];
  const harsh: string[] = [];
  if (old && now) {
    const gone = [...old.keys()].filter((name) => !now.has(name));
    if (gone.length > 0) harsh.push(`drops ${quoteAll(gone)}`);
    for (const [name, { type, nullable }] of now) {
      const was = old.get(name);
      if (!was) (nullable ? mild : harsh).push(`adds \`${name}\`${nullable ? "" : " as NOT NULL"}`);
      else if (was.type !== type) harsh.push(`changes \`${name}\` from ${was.type} to ${type}`);
      else if (was.nullable !== nullable)
        (nullable ? mild : harsh).push(`makes \`${name}\` ${nullable ? "nullable" : "NOT NULL"}`);
    }
  } else if (now) harsh.push("is now declared, and may not be the one that was inferred");
  else if (old) mild.push("is now inferred");
  if (mild.length + harsh.length === 0) return [];
  const message = `its schema ${[...harsh, ...mild].join(", ")}`;
  return harsh.length > 0 && after.kind === "streaming table"
    ? [{ kind: "schema-changed", impact: "refresh", message, remedy: refreshOf(after) }]
    : [{ kind: "schema-changed", impact: "safe", message }];
}
