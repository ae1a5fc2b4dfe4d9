import { isDeepStrictEqual } from "node:util";
import type { CellObject, WorkSheet } from "@e965/xlsx";
import { type Data, type DataMap, isMap } from "../../model/values.js";
import { printJson } from "../json.js";
import {
  type Cell,
  columnOf,
  decodeCell,
  OTHER,
  plainHeader,
  SHEETS,
  type SheetName,
  USUAL_HEADERS,
} from "./layout.js";
import { sheetJs } from "./library.js";
import { put, readWorkbook } from "./read.js";

export const LONGEST_CELL = 32_767;

/** What a cell cannot hold as it is: XML has no such characters, or Excel reads `_x0041_` as `A`. */
const UNSAFE = /[^\t\n\P{Cc}]|[\p{Cs}\ufffe\uffff]|_(?=x[0-9a-f]{4}_)/giu;

/** Undefined if a value is too long for a cell. */
export function writeWorkbook(metadata: DataMap): Uint8Array | undefined {
  const fits = (name: SheetName): boolean => {
    const alone = { [name]: metadata[name] ?? null };
    const bytes = Array.isArray(metadata[name]) ? build(alone, [name]) : undefined;
    return !!bytes && isDeepStrictEqual(readWorkbook({ diagnostics: [] }, "", bytes)?.value, alone);
  };
  return build(metadata, SHEETS.filter(fits));
}

function build(metadata: DataMap, names: readonly SheetName[]): Uint8Array | undefined {
  const sheets = names.map((name): [string, Cell[][]] => [name, tableOf(name, metadata[name] ?? [])]);
  const rest = Object.entries(metadata).filter(([key]) => !names.some((name) => name === key));
  if (rest.length > 0 || names.length === 0) sheets.push([OTHER, [[OTHER], [jsonCell(Object.fromEntries(rest))]]]);
  if (sheets.flat(3).some((cell) => String(cell).length > LONGEST_CELL)) return undefined;
  const { utils, write } = sheetJs();
  const book = utils.book_new();
  for (const [name, table] of sheets) utils.book_append_sheet(book, sheetOf(table), name);
  return write(book, { type: "buffer", bookType: "xlsx", bookSST: true, compression: true });
}

function tableOf(name: SheetName, list: Data): Cell[][] {
  const maps = (items: Data | undefined): DataMap[] => (Array.isArray(items) ? items.filter(isMap) : []);
  const items =
    name !== "schema_hints"
      ? maps(list)
      : maps(list).flatMap(({ hints, ...group }) => maps(hints).map((hint) => ({ ...group, ...hint })));
  const rows = items.map((item) => cellsOf(name, item));
  const used = new Set([...rows.flatMap((row) => [...row.keys()]), ...USUAL_HEADERS[name]]);
  const rank = (header: string): number =>
    ["source", "transform", "destination", OTHER].indexOf(header.split("_")[0] ?? "");
  const headers = [...used].sort((a, b) => rank(a) - rank(b));
  return [headers, ...rows.map((row) => headers.map((header) => row.get(header) ?? ""))];
}

function cellsOf(name: SheetName, item: DataMap): Map<string, Cell> {
  const cells = new Map<string, Cell>();
  const other: DataMap = {};
  const add = (path: string[], value: Data): void => {
    const header = path.join("_");
    const column = columnOf(name, header);
    const owned = /^\w+$/.test(header) && plainHeader(header) === header && isDeepStrictEqual(column.path, path);
    const plain = column.kind === "list" && Array.isArray(value) ? value.join(", ") : value;
    const cell = [typeof plain === "object" ? "" : plain, jsonCell(value)].find(
      (each) => String(each).search(UNSAFE) < 0 && isDeepStrictEqual(decodeCell(column, each).value, value),
    );
    if (owned && cell !== undefined) cells.set(header, cell);
    else put(other, path, value);
  };
  for (const [key, value] of Object.entries(item)) {
    const spread = name === "dataflows" && /^(source|destination|transform)$/.test(key) && isMap(value);
    const parts = spread ? Object.entries(value) : [];
    for (const [inner, part] of parts) add([key, inner], part);
    if (parts.length === 0) add([key], value);
  }
  if (Object.keys(other).length > 0) cells.set(OTHER, jsonCell(other));
  return cells;
}

function jsonCell(value: Data): string {
  return printJson(value).replace(UNSAFE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Text cells are typed and formatted as text, so `=1+1` is no formula, even after someone edits it. */
function sheetOf(table: readonly Cell[][]): WorkSheet {
  const typed = (v: Cell): CellObject | null =>
    typeof v === "string" ? (v === "" ? null : { t: "s", v, z: "@" }) : { t: typeof v === "number" ? "n" : "b", v };
  const sheet = sheetJs().utils.aoa_to_sheet(table.map((row) => row.map(typed)));
  const widest = (c: number): number => table.reduce((most, row) => Math.max(most, String(row[c]).length), 0);
  sheet["!cols"] = table[0]?.map((_, c) => ({ wch: Math.min(widest(c) + 2, 60) }));
  return sheet;
}
