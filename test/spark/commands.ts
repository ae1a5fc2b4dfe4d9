// Each of these starts a Spark of its own, through the built command.
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import type { Spark } from "../../src/spark/spark.js";
import { PENSTOCK, ROOT, tempFolder, tempProject, writeFiles } from "../support/project.js";
import {
  background,
  filesLoad,
  flowgroup,
  jsonLines,
  run,
  sql,
  startCluster,
  target,
  untilSaid,
  withLocal,
} from "./support.js";

const SCD2 = "mode: cdc, cdc_config: {keys: [id], sequence_by: at, scd_type: 2}";
const start = (root: string, ...args: string[]) => background(process.execPath, [PENSTOCK, ...args], root);

async function finished(root: string, ...args: string[]) {
  const { child, closed } = start(root, ...args);
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), closed]);
  return { status, stdout, stderr };
}

export function commandTests(spark: Spark) {
  test("the example runs from files to gold, and `penstock test` passes its tests", async () => {
    const root = tempFolder();
    const parts =
      "lhp.yaml data expectations intake pipelines presets schemas/tables sql substitutions templates".split(" ");
    for (const part of parts) cpSync(join(ROOT, part), join(root, part), { recursive: true });
    expect((await run(spark, root)).faults).toEqual([]);
    const gold = "SELECT station_id, sum(rides) AS rides FROM ${catalog}.gold.station_days GROUP BY 1 ORDER BY 1";
    expect(await sql(spark, root, gold)).toEqual([
      { station_id: 1, rides: 3 },
      { station_id: 2, rides: 4 },
      { station_id: 3, rides: 2 },
      { station_id: 5, rides: 2 },
    ]);
    const tested = await finished(root, "test", "--junit", "reports/tests.xml");
    expect(tested, tested.stderr).toMatchObject({ status: 0, stdout: "2 passed, 0 failed\n" });
    expect(readFileSync(join(root, "reports/tests.xml"), "utf8")).toContain('tests="2" failures="0"');
  });

  test("--watch runs again for a new file, and after kill -9 in mid-merge nothing is lost or doubled", async () => {
    const file = (at: number) => ({ [`data/v_in/${at}.json`]: jsonLines({ id: 1, at }, { id: at + 10, at }) });
    const root = tempProject({
      ...withLocal({ paths: { "/Volumes/in": "data" } }),
      ...file(3),
      ...flowgroup(
        "p",
        `${filesLoad("v_in", 'cloudFiles.maxFilesPerTrigger: 1, cloudFiles.schemaHints: "id INT, at INT"')}
  - {name: w2, type: write, source: v_in, ${target("streaming_table", "history", SCD2)}}
  - {name: w1, type: write, source: v_in, ${target("streaming_table", "raw")}}`,
      ),
    });
    const watching = start(root, "run", "-e", "dev", "--watch");
    await untilSaid(watching.child, /Watching for changes/);
    writeFiles(root, { ...file(1), ...file(2) });
    const logged = join(root, ".lhp/local/warehouses/dev/tables/main/s/history/changes/batch-f_w2-1/_SUCCESS");
    await expect.poll(() => existsSync(logged), { timeout: 600_000, interval: 20 }).toBe(true);
    await watching.kill();

    expect((await run(spark, root)).faults).toEqual([]);
    const counts = "SELECT count(*) AS n, count(DISTINCT id, at) AS different FROM s.raw";
    expect(await sql(spark, root, counts)).toEqual([{ n: 6, different: 6 }]);
    const versions = await sql(
      spark,
      root,
      "SELECT concat_ws(' ', id, __START_AT, __END_AT) AS v FROM s.history ORDER BY 1",
    );
    expect(versions.map(({ v }: { v: string }) => v)).toEqual(["1 1 2", "1 2 3", "1 3", "11 1", "12 2", "13 3"]);
  });

  test("--master runs on a standalone cluster, and `sql --json` prints just the rows", async () => {
    const master = await startCluster();
    const conf = { "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1", "spark.sql.shuffle.partitions": 2 };
    const root = tempProject({
      ...withLocal({ paths: { "/Volumes/in": "data" }, spark_conf: conf }),
      "data/v_in/1.json": jsonLines({ id: 1, at: 1 }),
      "place.py": `import os
from pyspark.sql import functions as F

def add(df, spark, parameters):
    return df.withColumn("place", F.udf(lambda _: os.environ.get("PLACE"))("id"))
`,
      ...flowgroup(
        "p",
        `${filesLoad("v_in")}
  - {name: add, type: transform, transform_type: python, readMode: stream, source: v_in, target: v_placed, module_path: place.py, function_name: add}
  - {name: w, type: write, source: v_placed, ${target("streaming_table", "history", SCD2)}}`,
      ),
    });
    const ran = await finished(root, "run", "-e", "dev", "--master", master, "--json");
    expect(JSON.parse(ran.stdout)).toMatchObject({
      ok: true,
      diagnostics: [],
      tables: [{ name: "main.s.history", rowsWritten: 1 }],
    });
    const asked = await finished(
      root,
      "sql",
      "-e",
      "dev",
      "--json",
      "SELECT place, 9007199254740993 AS big, __END_AT FROM main.s.history",
    );
    expect(asked).toMatchObject({
      status: 0,
      stdout: '[\n  {"place": "worker", "big": 9007199254740993, "__END_AT": null}\n]\n',
    });
  });
}
