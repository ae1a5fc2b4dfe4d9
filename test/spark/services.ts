import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import type { Spark } from "../../src/spark/spark.js";
import { startPostgres } from "../support/postgres.js";
import { tempProject, writeFiles } from "../support/project.js";
import { filesLoad, flowgroup, jsonLines, run, sql, startKafka, target, withLocal } from "./support.js";

export function serviceTests(spark: Spark) {
  test("rows go to a Kafka topic and come back, each once", async () => {
    const broker = await startKafka();
    const root = tempProject({
      ...withLocal({ paths: { "/Volumes/in": "data" } }),
      "data/v_in/1.json": jsonLines({ key: "a", value: "one" }),
      ...flowgroup(
        "p",
        `${filesLoad("v_in")}
  - {name: send, type: write, source: v_in, write_target: {type: sink, sink_type: kafka, sink_name: out, bootstrap_servers: "${broker}", topic: words}}
  - {name: take, type: load, target: v_topic, source: {type: kafka, bootstrap_servers: "${broker}", subscribe: words, options: {startingOffsets: earliest}}}
  - {name: keep, type: write, source: v_topic, ${target("streaming_table", "words")}}`,
      ),
    });
    expect(await run(spark, root)).toMatchObject({ faults: [], written: { out: 1, words: 1 } });
    writeFiles(root, { "data/v_in/2.json": jsonLines({ key: "b", value: "two" }) });
    expect(await run(spark, root)).toMatchObject({ faults: [], written: { out: 1, words: 1 } });
    expect(
      await sql(spark, root, "SELECT string(key) AS key, string(value) AS value FROM s.words ORDER BY offset"),
    ).toEqual([
      { key: "a", value: "one" },
      { key: "b", value: "two" },
    ]);
  });

  test("JDBC reads PostgreSQL with a secret that no message or log shows", async () => {
    const database = await startPostgres();
    onTestFinished(database.stop);
    await database.query("CREATE TABLE items (id int, name text); INSERT INTO items VALUES (1, 'tea'), (2, 'jam')");
    const url = `jdbc:postgresql://127.0.0.1:${database.port}/postgres`;
    const root = tempProject({
      "leak.py": `def rows(spark, parameters):
    password = "\${secret:db/password}"
    print("printed", password)
    return spark.sql(f"SELECT CAST('{password}' AS INT) AS n")
`,
      ...flowgroup(
        "p",
        `
  - name: items
    type: load
    target: v_items
    source: {type: jdbc, url: "${url}", user: penstock, password: "\${secret:db/password}", driver: org.postgresql.Driver, query: SELECT * FROM items WHERE id > 1}
  - {name: w, type: write, source: v_items, ${target("materialized_view", "items")}}
  - {name: leak, type: load, target: v_leak, source: {type: python, module_path: leak.py, function_name: rows}}
  - {name: w2, type: write, source: v_leak, ${target("materialized_view", "leak")}}`,
      ),
    });
    expect((await run(spark, root)).faults[0]).toMatch(/^missing-secret leak.py:2 .*`db\/password`/);

    writeFiles(root, { ".lhp/local/secrets.yaml": `db: {password: "${database.password}"}` });
    const result = await run(spark, root);
    expect(await sql(spark, root, "SELECT * FROM s.items")).toEqual([{ id: 2, name: "jam" }]);
    expect(result.faults).toEqual([expect.stringContaining("the value '[REDACTED]'")]);
    const log = readFileSync(result.log ?? "", "utf8");
    expect(log).toContain("printed [REDACTED]");
    expect(log + JSON.stringify(result)).not.toContain(database.password);
  });
}
