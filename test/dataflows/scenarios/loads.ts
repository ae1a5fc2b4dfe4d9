import { expect, test } from "vitest";
import { lines, type Spark } from "../spark.js";
import { connection, flow, metadata } from "../support.js";

/** For each load: its settings, two batches, the columns to look at, and the rows that they leave. */
const LOADS: Record<string, [object, object[], object[], string, unknown[][]]> = {
  appended: [
    { destination: { load_type: "append" } },
    [{ k: 1, price: 1.5, gone: "x" }],
    [{ k: 2, price: 2, added: "y" }],
    "k, price, gone, added",
    [
      [1, 1.5, "x", null],
      [2, 2, null, "y"],
    ],
  ],
  replaced: [{ destination: { load_type: "full_load" } }, [{ k: 1, old: 1 }], [{ k: "two" }], "k", [["two"]]],
  upserted: [
    {
      destination: {
        load_type: "merge_upsert",
        merge_keys: ["Order Id"],
        partition_columns: [{ column: "p", expression: "v % 2" }],
      },
    },
    [
      { "Order Id": 1, v: 1 },
      { "Order Id": 2, v: 2 },
    ],
    [
      { "Order Id": 1, v: 3, added: "y" },
      { "Order Id": 2, v: 5 },
    ],
    "order_id, v, added, __created_at < __updated_at",
    [
      [1, 3, "y", true],
      [2, 2, null, false],
      [2, 5, null, false],
    ],
  ],
  rewritten: [
    { destination: { load_type: "merge_overwrite", merge_keys: ["k"] } },
    [
      { k: 1, v: "a" },
      { k: 1, v: "b" },
      { k: 2, v: "c" },
    ],
    [
      { k: 1, v: "d" },
      { k: 1, v: "e" },
      { k: 3, v: "f" },
    ],
    "v",
    [["c"], ["d"], ["e"], ["f"]],
  ],
  windowed: [
    {
      source: { watermark_columns: ["day"], configure: { backward: { days: 2 } } },
      transform: { rename_columns: { day: "Sold On" } },
      destination: { load_type: "merge_overwrite", configure: { replace_by_watermark: true } },
    },
    [
      { day: "2024-01-08", v: "kept" },
      { day: "2024-01-09", v: "deleted" },
      { day: "2024-01-10", v: "old" },
    ],
    [
      { day: "2024-01-08", v: "too late" },
      { day: "2024-01-10", v: "new" },
      { day: "2024-01-11", v: "next" },
    ],
    "v",
    [["kept"], ["new"], ["next"]],
  ],
  history: [
    { destination: { load_type: "scd2", merge_keys: ["k"], configure: { scd2_effective_column: "at" } } },
    [
      { k: 1, at: 1, v: "first" },
      { k: 1, at: 5, v: "third" },
      { k: 2, at: 1, v: "same" },
    ],
    [
      { k: 1, at: 3, v: "late" },
      { k: 1, at: 7, v: "last" },
      { k: 2, at: 1, v: "same" },
      { k: 2, at: 1, v: "same" },
    ],
    "k, __valid_from, __valid_to, __is_current, v",
    [
      [1, 1, 3, false, "first"],
      [1, 3, 5, false, "late"],
      [1, 5, 7, false, "third"],
      [1, 7, null, true, "last"],
      [2, 1, null, true, "same"],
    ],
  ],
};

export default function (project: Spark, format: string, place: object, replaced: string) {
  test(`every load type, on ${format}`, async () => {
    const loads = Object.entries(LOADS);
    const batch = (index: 1 | 2) =>
      Object.fromEntries(loads.map(([name, load]) => [`in/${name}/1.jsonl`, lines(...load[index])]));
    const flows = loads.flatMap(([name, [settings, , , columns]]) => {
      const { source, destination, transform } = settings as Record<string, object>;
      const select = columns.split(", ").map((expression, index) => `to_json(array(${expression})) AS c${index}`);
      return [
        flow(name, {
          source: { connection_name: "jsonl", ...source },
          destination: { connection_name: "tables", ...destination },
          transform,
        }),
        flow(`see_${name}`, {
          stage: "see",
          source: { connection_name: "tables", table: name, query: `SELECT ${select} FROM ${name}` },
        }),
      ];
    });
    const shop = project({ ...batch(1), ...metadata(flows, [connection("tables", format, {}, place)]) });
    await shop.run();
    shop.write(batch(2));
    await shop.run("main,see");
    for (const [name, [, , , , rows]] of loads) {
      const found = shop.out(`see_${name}`).map((row) => Object.values(row).map((cell) => JSON.parse(String(cell))[0]));
      expect(found, name).toEqual(rows);
    }
    expect(await shop.sql(`SELECT k FROM ${replaced}`)).toEqual([["two"]]);
  });
}
