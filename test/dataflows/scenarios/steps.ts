import { expect, test } from "vitest";
import { lines, type Spark } from "../spark.js";
import { flow, metadata } from "../support.js";

const hint = (column_name: string, data_type: string, more = {}) => ({ column_name, data_type, ...more });
const hashed = ["s", "i", "b", "d", "n"];

/** Rows in, the transform, rows out. Spark writes no nulls in JSON. */
const CASES: Record<string, [object[], object, object[]]> = {
  values: [
    [
      { a: "  G ", b: "x-y", c: "", d: "K" },
      { a: "\tS", b: "z", c: "c", d: "k" },
    ],
    {
      value_rules: [
        { operation: "map", columns: ["A"], mapping: { G: "gold" }, on_unmapped: "null" },
        { operation: "trim", columns: "a", order: 1 },
        { operation: "regex_replace", columns: ["b"], pattern: "[-]", replacement: "$1\\" },
        { operation: "empty_to_null", columns: ["c"] },
        { operation: "fill_null", columns: ["c", "gone"], value: "it's ${x.y}" },
        { operation: "case", columns: ["d"], mode: "upper" },
      ],
      configure: { missing_column_policy: "ignore" },
    },
    [
      { a: "gold", b: "x$1\\y", c: "it's ${x.y}", d: "K" },
      { b: "z", c: "c", d: "K" },
    ],
  ],
  hints: [
    [{ day: "02/01/2024", local: "2024-07-01 12:00:00", money: "2.345", yes: "true" }],
    {
      schema_hints: [
        hint("DAY", "date", { format: "dd/MM/yyyy" }),
        hint("local", "DATETIME", { format: "yyyy-MM-dd HH:mm:ss" }),
        hint("money", "numeric(5,2)"),
        hint("yes", "bool"),
        hint("gone", "int"),
      ],
      configure: { convert_timestamp_ntz: true, timestamp_timezone: "Europe/Paris" },
    },
    [{ day: "2024-01-02", local: "2024-07-01T10:00:00.000Z", money: 2.35, yes: true }],
  ],
  hashes: [
    [{ s: "é", i: -7, b: true, d: "2024-01-02", n: null }],
    {
      schema_hints: [hint("d", "date")],
      hash_columns: [
        { target_column: "sha", columns: hashed },
        { target_column: "xx", columns: hashed, algorithm: "xxhash64" },
      ],
      additional_columns: [{ column: "XX", expression: "CAST(xx AS STRING)" }],
      select_columns: ["sha", "xx"],
    },
    [{ sha: "a5510d9b679d31e03642d84185fa8b4bdaec06e04cd75c01eb606eb47176ff8f", xx: "-3878948144925970204" }],
  ],
  latest: [
    [
      { k: 1, v: "9" },
      { k: 1, v: "10" },
      { k: 1, v: null },
      { k: 2, v: "1" },
    ],
    {
      deduplicate_columns: ["k"],
      latest_data_columns: ["v"],
      additional_columns: [
        { column: "twice", expression: "k * 2" },
        { column: "small", expression: "twice < 4" },
      ],
      filter_expression: "small",
      drop_columns: ["small"],
    },
    [{ k: 1, v: "10", twice: 2 }],
  ],
  ties: [
    [
      { k: 1, v: 2, w: "a" },
      { k: 1, v: 2, w: "b" },
      { k: 1, v: 1, w: "c" },
    ],
    {
      deduplicate_columns: "k",
      latest_data_columns: "v",
      select_columns: "w",
      configure: { deduplicate_by_rank: true },
    },
    [{ w: "a" }, { w: "b" }],
  ],
  masks: [
    [
      { a: "secret", b: 1, c: "0123456789", d: -7, e: "2024-05-06" },
      { a: null, b: 2, c: "012", d: 19, e: null },
      { a: null, b: 3, c: "", d: null, e: null },
    ],
    {
      schema_hints: [hint("e", "date")],
      masking_rules: [
        { method: "redact", columns: ["a"], value: "-" },
        { method: "nullify", columns: ["b"] },
        { method: "partial", columns: ["c"], keep_start: 1, keep_end: 2, mask_char: "#" },
        { method: "numeric_bucket", columns: ["d"], bucket_size: 10 },
        { method: "date_truncate", columns: ["e"], unit: "month" },
      ],
    },
    [{ a: "-", c: "0#89", d: -10, e: "2024-05-01" }, { c: "" }, { c: "#", d: 10 }],
  ],
  names: [
    [{ HTTPStatus: 1, "Unit Price ($)": 2, "2nd.try": 3, _Own: 4, old: 5, __created_at: "then" }],
    { rename_columns: { OLD: "New Name" } },
    [{ http_status: 1, unit_price: 2, _2nd_try: 3, _Own: 4, new_name: 5 }],
  ],
};

export default function (project: Spark) {
  test("transforms", async () => {
    const cases = Object.entries(CASES);
    const shop = project({
      "lhp.yaml": "name: demo\ndataflows: {column_name_mode: snake}\n",
      ...Object.fromEntries(cases.map(([name, [rows]]) => [`in/${name}/1.jsonl`, lines(...rows)])),
      ...metadata(
        cases.map(([name, [, transform]]) => flow(name, { source: { connection_name: "jsonl" }, transform })),
      ),
    });
    await shop.run();
    for (const [name, [, , rows]] of cases) expect(shop.out(name), name).toEqual(rows);
    const last = [
      "__file_name",
      "__file_path",
      "__file_modification_time",
      "__created_at",
      "__updated_at",
      "__updated_by",
      "__dataflow_run_id",
    ];
    expect(Object.keys(shop.out("names", ...last)[0] ?? {}).slice(-7)).toEqual(last);
  });
}
