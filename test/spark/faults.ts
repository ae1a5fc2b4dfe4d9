import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import type { Spark } from "../../src/spark/spark.js";
import { tempProject } from "../support/project.js";
import { filesLoad, flowgroup, jsonLines, run, target, withLocal } from "./support.js";

const view = (table: string, more: string) =>
  `\n  - {name: ${table}, type: write, ${target("materialized_view", table, more)}}`;
const matching = (...patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern));

export function faultTests(spark: Spark) {
  test("an error is shown at the user's own line, and only what reads that table is skipped", async () => {
    const root = tempProject({
      "bad.sql": "-- A comment.\nSELECT id\nFROM range(1)\nWHERE amuont > 1\n",
      "load.py": "def rows(spark, parameters):\n    count = 1\n    return spark.range(count / 0)\n",
      ...flowgroup(
        "p",
        `${view("in_file", "sql_path: bad.sql")}${view("after", "sql: SELECT * FROM main.s.in_file")}
  - name: cast
    type: load
    target: v_cast
    source:
      type: sql
      sql: |
        SELECT id,
          CAST('x' || id AS INT) AS n
        FROM range(1)
  - {name: w, type: write, source: v_cast, ${target("materialized_view", "bad_value")}}
  - {name: py, type: load, target: v_py, source: {type: python, module_path: load.py, function_name: rows}}
  - {name: w2, type: write, source: v_py, ${target("materialized_view", "in_python")}}${filesLoad("v_far")}
  - {name: w3, type: write, source: v_far, ${target("streaming_table", "unmapped")}}${view("refused", "sql: \"SELECT * FROM read_files('/x')\"")}${view("fine", "sql: SELECT 1 AS n, row_filter: ROW FILTER f ON (n)")}`,
      ),
    });
    const { status, statuses, faults, log } = await run(spark, root);
    expect(faults).toEqual(
      matching(
        /^local-difference pipelines\/p.yaml:24 `row_filter`/,
        /^run-failed bad.sql:4 .*`amuont` cannot be resolved/,
        /^run-failed pipelines\/p.yaml:13 the value 'x0'/,
        /^run-failed load.py:3 ZeroDivisionError/,
        /^no-local-data pipelines\/p.yaml:20 `\/Volumes\/in\/v_far` is not on this machine/,
        /^not-local pipelines\/p.yaml:23 .*`read_files`/,
      ),
    );
    expect({ status, ...statuses }).toMatchObject({
      status: "failed",
      in_file: "failed",
      after: "skipped",
      fine: "succeeded",
    });
    await expect.poll(() => readFileSync(log ?? "", "utf8"), { timeout: 60_000 }).toContain("CAST_INVALID_INPUT");
  });

  test("--validate-only finds unknown columns and functions across pipelines, and writes nothing", async () => {
    const root = tempProject({
      ...withLocal({ paths: { "/Volumes/in/v_in": "data" } }),
      "data/1.json": jsonLines({ id: 1 }),
      ...flowgroup(
        "a",
        `${filesLoad("v_in")}\n  - {name: w, type: write, source: v_in, ${target("streaming_table", "raw")}}`,
      ),
      ...flowgroup(
        "b",
        view("column", "sql: SELECT idd FROM main.s.raw") +
          view("function", "sql: SELECT uper(id) AS id FROM main.s.raw") +
          view("unknown", "sql: SELECT id FROM far.away.rows") +
          view("only_with_rows", "sql: SELECT raise_error(id) IS NULL AS id FROM main.s.raw"),
      ),
    });
    const { faults, statuses } = await run(spark, root, { validateOnly: true });
    expect(faults).toEqual(
      matching(
        /^run-failed pipelines\/b.yaml:4 .*`idd`/,
        /^run-failed pipelines\/b.yaml:5 .*`uper`/,
        /^not-validated pipelines\/b.yaml:6/,
      ),
    );
    expect(statuses.only_with_rows).toBe("succeeded");
    expect(existsSync(join(root, ".lhp/local/warehouses/dev"))).toBe(false);
  });

  test("another host is reached only once it is allowed: by options, by Python, and by Python in a worker", async () => {
    // Only 127.0.0.1 counts as this machine, so a server of our own on the next address stands for another.
    let connections = 0;
    const server = createServer((_, response) => response.end("hello")).listen(0, "127.0.0.2");
    server.on("connection", () => connections++);
    onTestFinished(() => void server.close());
    await once(server, "listening");
    const address = `127.0.0.2:${(server.address() as AddressInfo).port}`;
    const load = (name: string, source: string) => `
  - {name: ${name}, type: load, target: v_${name}, source: {${source}}}
  - {name: w_${name}, type: write, source: v_${name}, ${target("materialized_view", name)}}`;
    const root = tempProject({
      "fetch.py": `import http.client
from pyspark.sql import functions as F

def get(_=None):
    connection = http.client.HTTPConnection("${address}")
    connection.request("GET", "/")
    return connection.getresponse().read().decode()

def driver(spark, parameters):
    return spark.range(1).select(F.lit(get()).alias("said"))

def worker(spark, parameters):
    return spark.range(1).select(F.udf(get)("id").alias("said"))
`,
      ...flowgroup(
        "python",
        ["driver", "worker"]
          .map((name) => load(name, `type: python, module_path: fetch.py, function_name: ${name}`))
          .join(""),
      ),
      ...flowgroup(
        "jdbc",
        load(
          "db",
          `type: jdbc, url: "jdbc:postgresql://${address}/x", user: u, password: p, driver: org.postgresql.Driver, table: t`,
        ),
      ),
    });
    const refused = await run(spark, root);
    expect(refused.faults).toEqual(matching(...Array(3).fill(/^host-not-allowed .*may not connect to `127.0.0.2`/)));
    expect(connections).toBe(0);
    const allowed = await run(spark, root, { allowHosts: ["127.0.0.2"], select: ["python"] });
    expect(allowed).toMatchObject({ faults: [], written: { driver: 1, worker: 1 } });
    expect(connections).toBeGreaterThanOrEqual(2);
  });
}
