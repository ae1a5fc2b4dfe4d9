// Everything here shares one warm Spark. To add a scenario, add to a *.test.yaml file in project/.
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { compile, diskHost, locate, memoryHost } from "../../src/index.js";
import { newReader } from "../../src/project/reader.js";
import { JDBC_DRIVERS } from "../../src/spark/profiles.js";
import { openSpark } from "../../src/spark/spark.js";
import { readTests, testFiles } from "../../src/spark/tests/read.js";
import { runTest } from "../../src/spark/tests/run.js";
import { ROOT } from "../support/project.js";
import { commandTests } from "./commands.js";
import { faultTests } from "./faults.js";
import { runTests } from "./runs.js";
import { serviceTests } from "./services.js";
import { sql } from "./support.js";

const spark = openSpark({ name: "suite", jars: [JDBC_DRIVERS.postgresql ?? ""] });
// Spark stays in the folder where it starts, so that must outlast the tests.
beforeAll(() => sql(spark, join(ROOT, "test/spark/project"), "SELECT 1"));
afterAll(spark.close);

function testsOf(host: ReturnType<typeof diskHost>, files?: string[]) {
  const compilation = compile(host, { environment: "dev", includeTests: true });
  const reader = newReader(host);
  const { project, pipelines } = compilation;
  const tests = project ? readTests(reader, project, pipelines, files ?? testFiles(reader)) : [];
  const faults = [...compilation.diagnostics, ...reader.diagnostics].filter(({ severity }) => severity === "error");
  if (faults.length > 0 || tests.length === 0) throw new Error(JSON.stringify(faults));
  return tests.map((each) => ({ name: each.name, run: () => runTest(spark, host, compilation, each) }));
}

const scenarios = diskHost(join(ROOT, "test/spark/project"));

describe("scenarios", () => {
  for (const { name, run } of testsOf(scenarios)) {
    test(name, async () => expect(locate(scenarios, (await run()).diagnostics)).toEqual([]));
  }

  test("a wrong expectation fails, with a diff of rows", async () => {
    const wrong = `
tests:
  - name: wrong
    given:
      shop.web.orders: [{id: 1, item: tea, amount: 1}, {id: 1, item: tea, amount: 1}, {id: 2, item: jam, amount: 0}]
    expect:
      v_checked: {count: 3, failed_rules: {modest: 1}, rows: [{id: 1}, {id: 2}]}`;
    const [only] = testsOf(memoryHost({ "wrong.test.yaml": wrong }, scenarios), ["wrong.test.yaml"]);
    const result = await only?.run();
    expect(result?.passed).toBe(false);
    expect(result?.diagnostics.flatMap(({ message, notes = [] }) => [message, ...notes.map((n) => n.message)])).toEqual(
      [
        "`modest` should fail for 1 row, but fails for 0",
        "`positive` should fail for 0 rows, but fails for 1",
        "`v_checked` should have 3 rows, but has 2",
        "the rows of `v_checked` differ (- expected, + found)",
        '+ {"id":1}',
        '- {"id":2}',
      ],
    );
  });
});

describe("runs", () => runTests(spark));
describe("faults", () => faultTests(spark));
describe("services", () => serviceTests(spark));
describe("commands", () => commandTests(spark));
