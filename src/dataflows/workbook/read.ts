import type { CellObject, WorkBook, WorkSheet } from "@e965/xlsx";
import { type Diagnostic, report, type Sink } from "../../diagnostics/diagnostic.js";
import type { KeyPath, Span } from "../../diagnostics/span.js";
import { nearest, quoteAll } from "../../diagnostics/suggest.js";
import { type Data, type DataMap, isMap, setKey } from "../../model/values.js";
import { parseJson } from "../spellings.js";
import {
  type Cell,
  columnOf,
  decodeCell,
  GROUP_FIELDS,
  OTHER,
  plainHeader,
  SHEETS,
  type SheetName,
  USUAL_HEADERS,
} from "./layout.js";
import { sheetJs } from "./library.js";

/** `Sheet!B3`, by key path. */
export type Cells = Map<string, string>;

const pathKey = (path: KeyPath): string => path.join("\n");

interface Row {
  readonly value: DataMap;
  /** By key path in `value`, blank cells too. */
  readonly cells: readonly (readonly [KeyPath, string])[];
}

/** The metadata in a workbook, as it would stand in JSON. */
export function readWorkbook(
  sink: Sink,
  file: string,
  bytes: Uint8Array,
): { value: DataMap; cells: Cells } | undefined {
  const book = open(sink, file, bytes);
  if (!book) return undefined;
  const before = sink.diagnostics.length;
  const value: DataMap = {};
  const cells: Cells = new Map();
  for (const [title, sheet] of Object.entries(book.Sheets)) {
    const plain = plainHeader(title);
    const name = SHEETS.find((each) => each === plain);
    if (name) {
      const rows = readSheet(sink, file, name, title, sheet);
      value[name] =
        name === "schema_hints" ? groupHints(rows, cells) : rows.map((row, index) => place(row, [name, index], cells));
    } else if (plain === OTHER) {
      const rest = sheet.A1?.v === OTHER ? parseJson(String(sheet.A2?.v)) : undefined;
      for (const [key, item] of isMap(rest) ? Object.entries(rest) : []) setKey(value, key, item);
    } else if (nearest(plain, SHEETS)) {
      const details = { severity: "warning", hint: `did you mean \`${nearest(plain, SHEETS)}\`?` } as const;
      report(sink, "bad-workbook", { file, cell: `${title}!A1` }, `the sheet \`${title}\` is not read`, details);
    }
  }
  if (Object.keys(value).length === 0) {
    report(sink, "bad-workbook", { file }, `\`${file}\` has none of the sheets ${quoteAll(SHEETS)}`);
  }
  return sink.diagnostics.slice(before).some((each) => each.severity === "error") ? undefined : { value, cells };
}

function open(sink: Sink, file: string, bytes: Uint8Array): WorkBook | undefined {
  // The library would take any other bytes for CSV.
  let cause = "it is not a zip archive; it may be an old .xls, or have a password";
  try {
    const options = { cellDates: true, UTC: true, cellHTML: false, cellText: false, sheetStubs: true };
    if (bytes[0] === 0x50 && bytes[1] === 0x4b) return sheetJs().read(bytes, options);
  } catch (error) {
    cause = (error as Error).message;
  }
  return report(sink, "bad-workbook", { file }, `\`${file}\` cannot be read as a workbook: ${cause}`, {
    hint: "save it again as an Excel workbook (.xlsx)",
  });
}

/** The cells that hold anything, by row and then column, both in order. A merged cell counts in each of its rows. */
function grid(sheet: WorkSheet): [number, Map<number, CellObject>][] {
  const rows = new Map<number, Map<number, CellObject>>();
  for (const [address, cell] of Object.entries(sheet) as [string, CellObject][]) {
    if (address.startsWith("!") || (!cell.f && String(cell.v ?? "").trim() === "")) continue;
    const { r, c } = sheetJs().utils.decode_cell(address);
    rows.set(r, (rows.get(r) ?? new Map()).set(c, cell));
  }
  for (const { s: first, e: last } of sheet["!merges"] ?? []) {
    const cell = rows.get(first.r)?.get(first.c);
    for (const [r, row] of rows) if (cell && r > first.r && r <= last.r) row.set(first.c, cell);
  }
  return [...rows].sort(([a], [b]) => a - b);
}

function readSheet(sink: Sink, file: string, name: SheetName, title: string, sheet: WorkSheet): Row[] {
  const at = (r: number, c: number) => ({ file, cell: `${title}!${sheetJs().utils.encode_cell({ r, c })}` });
  const rows = grid(sheet);
  const headersOf = (row: Map<number, CellObject>) => new Map([...row].map(([c, { v }]) => [c, plainHeader(`${v}`)]));
  const top = rows.findIndex(
    ([, row]) =>
      new Set(headersOf(row).values()).size > 1 &&
      [...headersOf(row).values()].filter((each) => USUAL_HEADERS[name].includes(each)).length > 1,
  );
  const [headerRow, headerCells] = rows[top] ?? [];
  if (headerRow === undefined || !headerCells) {
    const hint = `head the columns ${quoteAll(USUAL_HEADERS[name])} and so on`;
    if (rows.length > 0)
      report(sink, "bad-workbook", at(0, 0), `the sheet \`${title}\` has no row of headers`, { hint });
    return [];
  }
  const headers = headersOf(headerCells);
  const seen = new Set<string>();
  for (const [c, header] of headers) {
    if (seen.has(header) && !header.startsWith("configure_")) {
      report(sink, "bad-workbook", at(headerRow, c), `two columns are headed \`${header}\``, { hint: "delete one" });
    }
    seen.add(header);
  }
  const columns = [...headers].map(([c, header]) => ({ c, header, ...columnOf(name, header) }));
  // `transform_X` beats `transform`, and `other` fills the gaps. Among `configure` columns the rightmost wins.
  const rank = ({ path }: { path: KeyPath }): number => (path[0] === "configure" ? 2 : path.length);
  columns.sort((a, b) => rank(a) - rank(b) || a.c - b.c);

  return rows.slice(top + 1).flatMap(([r, row]) => {
    const value: DataMap = {};
    const cells: [KeyPath, string][] = [[[], at(r, Math.min(...headers.keys())).cell]];
    for (const column of columns) {
      const [cell, span] = [row.get(column.c), at(r, column.c)];
      const decoded = cell ? plainCell(cell, (content) => decodeCell(column, content)) : {};
      const severity = decoded.value === undefined ? "error" : "warning";
      if (decoded.fault) report(sink, "bad-workbook", span, `\`${column.header}\` ${decoded.fault}`, { severity });
      if (decoded.value !== undefined) put(value, column.path, decoded.value);
      if (column.path.length > 0) cells.push([column.path, span.cell]);
    }
    for (const c of row.keys()) {
      if (headers.has(c)) continue;
      report(sink, "bad-workbook", at(r, c), "this cell has no header, so it is not read", { severity: "warning" });
    }
    return Object.keys(value).length > 0 ? [{ value, cells }] : [];
  });
}

function plainCell({ t, v, f }: CellObject, decode: (cell: Cell) => ReturnType<typeof decodeCell>) {
  if (t === "e") return { fault: "holds an error, such as #REF!" };
  if (v === undefined || (t === "z" && f))
    return { fault: "is a formula with no saved value; open the workbook and save it" };
  return decode(v instanceof Date ? v.toISOString().replace(/(\.000)?Z$/, "") : v);
}

/** Sets a value, merging a map into the map that is there. */
export function put(row: DataMap, [key, ...rest]: readonly string[], value: Data): void {
  if (key === undefined) {
    for (const [inner, item] of isMap(value) ? Object.entries(value) : []) setKey(row, inner, item);
    return;
  }
  const old = Object.hasOwn(row, key) ? row[key] : undefined;
  if (rest.length === 0 && !(isMap(old) && isMap(value))) {
    setKey(row, key, value);
    return;
  }
  const inner = isMap(old) ? old : {};
  setKey(row, key, inner);
  put(inner, rest, value);
}

function place({ value, cells: own }: Row, path: KeyPath, cells: Cells): DataMap {
  for (const [inner, cell] of own) cells.set(pathKey([...path, ...inner]), cell);
  return value;
}

function groupHints(rows: readonly Row[], cells: Cells): DataMap[] {
  const groups = new Map<string, { index: number; group: DataMap; hints: Data[] }>();
  for (const row of rows) {
    const entries = Object.entries(row.value);
    const shared = entries.filter(([field]) => GROUP_FIELDS.includes(field));
    const key = JSON.stringify(GROUP_FIELDS.map((field) => row.value[field]));
    const found = groups.get(key) ?? { index: groups.size, group: Object.fromEntries(shared), hints: [] };
    if (!groups.has(key)) place(row, ["schema_hints", found.index], cells);
    groups.set(key, found);
    place(row, ["schema_hints", found.index, "hints", found.hints.length], cells);
    found.hints.push(Object.fromEntries(entries.filter(([field]) => !GROUP_FIELDS.includes(field))));
  }
  return [...groups.values()].map(({ group, hints }) => ({ ...group, hints }));
}

/** The span of the cell that holds a key path, or as much of it as there is a cell for. */
export function cellSpan(cells: Cells, span: Span, fault?: Diagnostic): Span {
  // A missing field is reported at its parent, but here it has a blank cell of its own.
  const missing = fault?.code === "missing-field" ? /needs `(\w+)`/.exec(fault.message)?.slice(1) : undefined;
  const path = [...(span.path ?? []), ...(missing ?? [])];
  for (let length = path.length; length > 0; length--) {
    const cell = cells.get(pathKey(path.slice(0, length)));
    if (cell) return { file: span.file, cell };
  }
  return { file: span.file, cell: span.cell };
}
