// What each column of a metadata workbook means. The writer checks each cell against this, so the two cannot drift.
import type { Sink } from "../../diagnostics/diagnostic.js";
import type { Data } from "../../model/values.js";
import { parseJson, splitList } from "../spellings.js";

export const SHEETS = ["connections", "dataflows", "schema_hints"] as const;
export type SheetName = (typeof SHEETS)[number];

/** The column, and the sheet, for whatever has no cell of its own. It holds JSON. */
export const OTHER = "other";

export type Cell = string | number | boolean;

export interface Column {
  /** Where its values go in the row's map. */
  readonly path: readonly string[];
  readonly kind: "json" | "list" | "json list" | "flag" | "integer" | "prose" | "text";
}

export const GROUP_FIELDS = ["connection_name", "connection_id", "schema_name", "table_name"];

/** A row with two of these is the header. */
export const USUAL_HEADERS: Record<SheetName, readonly string[]> = {
  connections: ["name", "connection_type", "format", "configure"],
  dataflows: [
    "name",
    "stage",
    "source_connection_name",
    "source_table",
    "destination_connection_name",
    "destination_table",
  ],
  schema_hints: ["connection_name", "table_name", "column_name", "data_type"],
};

const KINDS: [RegExp, Column["kind"]][] = [
  [/^(other|secrets_ref|source|destination|transform|((source|destination|transform)_)?configure)$/, "json"],
  [/^transform_((additional|rename|hash)_columns|schema_hints|(value|masking)_rules)$/, "json"],
  [/^transform_(deduplicate|latest_data)_columns$/, "json list"],
  [/^(source_watermark_columns|destination_(merge_keys|partition_columns)|transform_(select|drop)_columns)$/, "list"],
  [/^is_active$/, "flag"],
  [/^(group_number|execution_order|precision|scale|ordinal_position|configure_port)$/, "integer"],
  [/^(description|source_query|(source|transform)_filter_expression)$/, "prose"],
];

/** `Source Table` is `source_table`. A JDBC property keeps its camel case. */
export function plainHeader(text: string): string {
  const header = text.trim().replace(/[\s-]+/g, "_");
  const property = /^configure_(.+)/i.exec(header)?.[1] ?? "";
  return /^[a-z]+[A-Z]/.test(property) ? `configure_${property}` : header.toLowerCase();
}

export function columnOf(sheet: SheetName, header: string): Column {
  const prefixes = sheet === "dataflows" ? /^(source|destination|transform|configure)_(.+)/ : /^(configure)_(.+)/;
  const path = header === OTHER ? [] : (prefixes.exec(header)?.slice(1) ?? [header]);
  return { path, kind: KINDS.find(([headers]) => headers.test(header))?.[1] ?? "text" };
}

/** A cell's value, or what is wrong with it, or both. Neither for a blank. */
export function decodeCell({ kind }: Column, cell: Cell): { value?: Data; fault?: string } {
  const text = String(cell).trim();
  if (text === "") return {};
  if (kind === "json" || (kind.endsWith("list") && text.startsWith("["))) {
    const quiet: Sink = { diagnostics: [] };
    const value = parseJson(text, quiet);
    if (value !== undefined) return { value };
    const cause = /[“”]/.test(text) ? "it has curly quotes" : quiet.diagnostics[0]?.message;
    return { fault: `must hold a JSON object or array${cause ? `: ${cause}` : ""}` };
  }
  if (kind.endsWith("list")) return { value: splitList(text) };
  if (kind === "flag") {
    const value = /^(true|yes|1|on|t|y)$/i.test(text);
    return value || /^(false|no|0|off|f|n)$/i.test(text)
      ? { value }
      : { value, fault: `is \`${text}\`, which counts as false` };
  }
  if (kind === "integer" && /^-?\d{1,15}([.,]0)?$/.test(text)) return { value: Number.parseInt(text, 10) };
  return { value: typeof cell === "string" && kind !== "prose" ? text : cell };
}
