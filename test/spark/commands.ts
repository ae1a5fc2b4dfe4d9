// Each of these starts a Spark of its own, through the built command.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import type { Spark } from "../../src/spark/spark.js";
import { PENSTOCK, ROOT, tempFolder } from "../support/project.js";
import { background, run, sql } from "./support.js";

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
}
