import { readFileSync } from "node:fs";
import { join } from "node:path";
import { read, utils, write } from "@e965/xlsx";
import fc from "fast-check";
import { expect, test } from "vitest";
import { convertMetadata } from "../../src/dataflows/convert.js";
import { memoryHost } from "../../src/project/host.js";
import { newReader } from "../../src/project/reader.js";
import { penstock, tempFolder } from "../support/project.js";
import { compileFiles, connection, flow, metadata } from "./support.js";

function convert(content: string | Uint8Array, from: string, to: string) {
  const reader = newReader(memoryHost({ [`a.${from}`]: content }));
  const result = convertMetadata(reader, `a.${from}`, `a.${to}`);
  expect(reader.diagnostics).toEqual([]);
  return result ?? "";
}

function workbook(sheets: Record<string, unknown[][]>, merges: string[] = []) {
  const book = utils.book_new();
  for (const [name, rows] of Object.entries(sheets)) {
    const sheet = utils.aoa_to_sheet(rows);
    if (/dataflows/i.test(name)) sheet["!merges"] = merges.map(utils.decode_range);
    utils.book_append_sheet(book, sheet, name);
  }
  return write(book, { type: "buffer", bookType: "xlsx" });
}

const JSON_TEXT = metadata(
  [
    flow("a", {
      description: '=HYPERLINK("x")\r\n_x0041_',
      group_number: 1,
      source: { watermark_columns: ["at", "a, b"] },
      transform: { value_rules: [{ operation: "fill_null", columns: ["a"], value: "007" }] },
    }),
    flow("+b", { description: "=1+1", is_active: false }),
  ],
  [],
  { schema_hints: [{ connection_name: "csv", table_name: "a", hints: [{ column_name: "at", data_type: "date" }] }] },
)["dataflows/all.json"];

test("the three formats compile to the same jobs, and siblings are loaded once", () => {
  const forms = Object.fromEntries(
    ["json", "yaml", "xlsx"].map((to) => [`dataflows/a.${to}`, convert(JSON_TEXT, "json", to)]),
  );
  const jobs = Object.entries(forms).map(([file, content]) =>
    compileFiles({ [file]: content })
      .job("a")
      .replace(file, ""),
  );
  expect(jobs[0]).toContain('steps.cast(df, "at", "date")');
  expect(new Set(jobs).size).toBe(1);
  const beside = { "dataflows/watermarks/x/watermark_value.json": "{}", "dataflows/~$a.xlsx": "lock" };
  expect(compileFiles({ ...forms, ...beside })).toMatchObject({ diagnostics: [], dataflows: { length: 2 } });
  const edited = compileFiles({ ...forms, "dataflows/a.json": JSON_TEXT.replace('"date"', '"timestamp"') });
  expect(edited.diagnostics.map(({ code, location }) => `${code} ${location?.file}`)).toEqual([
    "stale-sibling dataflows/a.yaml",
    "stale-sibling dataflows/a.xlsx",
  ]);
});

test("text never becomes a formula, and numbers keep their digits", () => {
  const cells = Object.values(read(convert(JSON_TEXT, "json", "xlsx")).Sheets.dataflows ?? {});
  expect(cells.find(({ v }) => v === "=1+1")).toMatchObject({ t: "s" });
  expect(cells.filter(({ f }) => f)).toEqual([]);
  const exact = '{"connections": [{"name": "a", "configure": {"a": 1.0, "b": 12345678901234567890}}]}';
  for (const form of ["yaml", "xlsx"])
    expect(convert(convert(exact, "json", form), form, "json")).toMatch(/1\.0,\s+"b": 12345678901234567890/);
});

test("any metadata comes back whole from YAML and from a workbook", () => {
  const words =
    "name stage source destination transform configure is_active group_number merge_keys query other source_table hints Table".split(
      " ",
    );
  const text = fc.oneof(
    fc.constantFrom(...words, " a", "1", "true", "a,b", "[1]", "", "\r", "_x000D_"),
    fc.string({ unit: "binary", maxLength: 4 }),
  );
  const { map } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      text,
      fc.integer(),
      fc.boolean(),
      fc.constant(null),
      fc.array(tie("value"), { maxLength: 2 }),
      tie("map"),
    ),
    map: fc.dictionary(text, tie("value"), { maxKeys: 4, noNullPrototype: true }),
  }));
  const list = fc.array(map, { maxLength: 3 });
  const documents = fc.record(
    { connections: list, dataflows: list, schema_hints: list, extra: map },
    { requiredKeys: [], noNullPrototype: true },
  );
  const whole = fc.property(documents, fc.constantFrom("yaml", "xlsx"), (document, form) => {
    expect(JSON.parse(String(convert(convert(JSON.stringify(document), "json", form), form, "json")))).toEqual(
      document,
    );
  });
  fc.assert(whole, { seed: 8, numRuns: 40 });
});

const CONNECTIONS = [
  ["Our connections"],
  [],
  ["Name", " FORMAT ", "Configure_Base_Path"],
  ["drop", "CSV ", "in"],
  [],
  ["lake", "delta", "lake"],
];
const HEADERS = [
  "Name",
  "Stage",
  "Is Active",
  "Group Number",
  "Source Connection Name",
  "Source Table",
  "Destination Connection Name",
  "Destination Table",
  "Transform",
];

test("reads a workbook as people keep one", () => {
  const rows = [
    ["Loads, 2026"],
    HEADERS,
    ["a", "ingest", "", " 2 ", "drop", 2024, "lake", "a"],
    [" "],
    ["b", null, "Yes", 2, "drop", "b", "lake", "b"],
  ];
  const { dataflows, diagnostics } = compileFiles({
    "dataflows/a.xlsx": workbook({ Notes: [["hello"]], Connections: CONNECTIONS, DATAFLOWS: rows }, ["B3:B5"]),
  });
  expect(diagnostics).toEqual([]);
  expect(dataflows).toMatchObject([
    {
      name: "a",
      stage: "ingest",
      active: true,
      group: 2,
      reads: [{ name: "in/2024" }],
      span: { cell: "DATAFLOWS!A3" },
    },
    { name: "b", stage: "ingest", active: true, group: 2 },
  ]);
});

test.each([
  [4, "dorp", "unknown-connection dataflows!E2"],
  [7, null, "missing-field dataflows!H2"],
  [3, "two", "invalid-value dataflows!D2"],
  [8, "{“a”: 1}", "bad-workbook dataflows!I2"],
  [8, '{"value_rules": [{"operation": "trimm", "columns": ["a"]}]}', "invalid-value dataflows!I2"],
  [1, { t: "e", v: 0x17 }, "bad-workbook dataflows!B2"],
  [1, { t: "n", f: "A1" }, "bad-workbook dataflows!B2"],
  [2, "ture", "bad-workbook dataflows!C2"],
])("a fault in column %i names its cell", (index, cell, expected) => {
  const row = ["a", "ingest", true, 1, "drop", "a", "lake", "a", null].with(index, cell as string);
  const { diagnostics } = compileFiles({
    "dataflows/a.xlsx": workbook({ connections: CONNECTIONS, dataflows: [HEADERS, row] }),
  });
  expect(diagnostics.map(({ code, location }) => `${code} ${location?.cell}`)[0]).toBe(expected);
});

test("refuses what is no workbook", () => {
  for (const bytes of [
    Buffer.from("name,format\n"),
    workbook({ connections: CONNECTIONS }).subarray(0, 400),
    workbook({ Sheet1: [["a"]] }),
  ]) {
    expect(compileFiles({ "dataflows/a.xlsx": bytes }).diagnostics).toMatchObject([
      { code: "bad-workbook", severity: "error" },
    ]);
  }
});

test("convert renews a sibling, but replaces the source only if forced", () => {
  const root = tempFolder({ "a.json": JSON.stringify({ connections: [connection("a", "csv")] }), "a.xlsx": "stale" });
  expect(penstock(root, "convert a.json --to xlsx").status).toBe(0);
  expect(penstock(root, "convert a.xlsx a.json")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--force"),
  });
  expect(penstock(root, "convert a.xlsx a.json --force").status).toBe(0);
  expect(readFileSync(join(root, "a.json"), "utf8")).toContain('\n      "format": "csv",\n');
});
