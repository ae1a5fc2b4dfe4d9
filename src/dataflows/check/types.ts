// The type names that schema hints may use, in each database's dialect, as Spark's types.
import { didYouMean } from "../../diagnostics/suggest.js";
import type { HintSpec } from "../../schema/dataflows.js";
import type { Complain } from "./faults.js";

/** By Spark's type, its other names. A dialect lists only those that it reads in a way of its own. */
type Names = Readonly<Record<string, string>>;

export const COMMON_TYPES: Names = {
  string: `str, text, char, character, character varying, char varying, varchar, nchar, nvarchar, varchar2, nvarchar2,
    ntext, tinytext, mediumtext, longtext, clob, nclob, uuid, uniqueidentifier, json, jsonb, xml, enum, set, time`,
  boolean: "bool, bit",
  tinyint: "byte",
  smallint: "short, int2, int16, year, tinyint unsigned",
  int: "integer, int4, int32, serial, serial4, mediumint, smallint unsigned",
  bigint: "long, int8, int64, bigserial, serial8, int unsigned, integer unsigned, mediumint unsigned",
  float: "real, float4, float32, binary_float",
  double: "double precision, float8, float64, binary_double",
  decimal: "numeric, dec, number",
  "decimal(20,0)": "bigint unsigned",
  "decimal(19,4)": "money",
  "decimal(10,4)": "smallmoney",
  date: "",
  timestamp: "timestamp_ltz, timestamptz, datetimeoffset, timestamp with time zone, timestamp with local time zone",
  timestamp_ntz: "datetime, datetime2, smalldatetime, timestamp without time zone",
  binary: "varbinary, bytea, bytes, blob, tinyblob, mediumblob, longblob, raw, long raw, bfile, image, rowversion",
};

export const DIALECTS: Readonly<Record<string, Names>> = {
  spark_sql: {},
  sqlite: { bigint: "integer, int, tinyint, smallint", double: "real, float", timestamp_ntz: "timestamp" },
  postgresql: { double: "float", timestamp_ntz: "timestamp" },
  mysql: { double: "real" },
  mssql: { smallint: "tinyint", double: "float", binary: "timestamp" },
  oracle: { double: "float, real", string: "long", timestamp_ntz: "date, timestamp" },
};

export const TYPE_SYSTEMS = Object.keys(DIALECTS);
const ALIASES: Readonly<Record<string, string>> = { spark: "spark_sql", postgres: "postgresql", sqlserver: "mssql" };

export const dialectOf = (system: string): string | undefined =>
  TYPE_SYSTEMS.find((name) => name === system || name === ALIASES[system]);

const tables = new Map<string, Map<string, string>>();

function tableOf(dialect: string): Map<string, string> {
  const entries = (names: Names, withOwn: boolean) =>
    Object.entries(names).flatMap(([type, list]) =>
      [...(withOwn ? [type] : []), ...list.split(/,\s+/)].filter(Boolean).map((name) => [name, type] as const),
    );
  const table =
    tables.get(dialect) ?? new Map([...entries(COMMON_TYPES, true), ...entries(DIALECTS[dialect] ?? {}, false)]);
  tables.set(dialect, table);
  return table;
}

/** Spark's name for a hint's type. `complain` reports below the hint. */
export function sparkType(complain: Complain, hint: HintSpec, dialect: string): string | undefined {
  const sizes = /\(\s*(\d+|max)[a-z ]*(?:,\s*(\d+)\s*)?\)/i;
  const [, first, second] = sizes.exec(hint.data_type) ?? [];
  const name = hint.data_type.replace(sizes, " ").trim().replace(/\s+/g, " ").toLowerCase();
  const type = tableOf(dialect).get(name);
  if (!type) {
    const usual = "use int, long, float, double, decimal, string, boolean, date, timestamp or binary";
    const details = didYouMean(name, tableOf(dialect).keys(), usual);
    return complain("bad-schema-hint", ["data_type"], `there is no type \`${hint.data_type}\``, details);
  }
  if (dialect === "mssql" && name === "float" && Number(first) <= 24) return "float";
  if (type !== "decimal") return type;

  const [precision, scale] = [first ? Number(first) : hint.precision, second ? Number(second) : hint.scale];
  const fault = (message: string) =>
    complain("bad-schema-hint", ["data_type"], message, "for example, precision 18 and scale 2");
  if (!precision || (scale === undefined && /^(spark_sql|sqlite)$/.test(dialect))) {
    return fault(`the decimal \`${hint.column_name}\` needs both \`precision\` and \`scale\``);
  }
  if (precision !== (hint.precision || precision) || scale !== (hint.scale ?? scale)) {
    return fault(`\`${hint.data_type}\` does not agree with \`precision\` and \`scale\``);
  }
  if (precision > 38 || (scale ?? 0) > precision)
    return fault("a decimal's precision is at most 38, and no less than its scale");
  return `decimal(${precision},${scale ?? 0})`;
}
