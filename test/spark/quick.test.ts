// What can be checked without starting Spark.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compile, diskHost, locate, memoryHost } from "../../src/index.js";
import { newReader } from "../../src/project/reader.js";
import { readSecrets } from "../../src/spark/local.js";
import { junitXml } from "../../src/spark/tests/junit.js";
import { readTests, testFiles } from "../../src/spark/tests/read.js";
import { penstock, python, ROOT, tempFolder, tempProject } from "../support/project.js";

describe("a test file", () => {
  const project = diskHost(join(ROOT, "test/spark/project"));
  const compilation = compile(project, { environment: "dev", includeTests: true });
  const read = (test: string) => {
    const host = memoryHost({ "x.test.yaml": `tests:\n  - name: t\n    ${test}\n` }, project);
    const reader = newReader(host);
    const tests = compilation.project && readTests(reader, compilation.project, compilation.pipelines, ["x.test.yaml"]);
    const faults = locate(host, reader.diagnostics).map(
      (each) => `${each.location?.line}: ${each.message}; ${each.hint}`,
    );
    return { tests, faults };
  };

  test.each([
    ["expect: {totls: {count: 1}}", "3: there is no table, view or sink `totls`; did you mean `totals`?"],
    ["expect: {totals: {cont: 1}}", "3: what is expected has no field `cont`; did you mean `count`?"],
    ["expect: {totals: {}}", "3: nothing is expected of `main.shop.totals`"],
    ["given: {v_csv: []}\n    run: [totals]", "2: the test `t` expects nothing"],
    ["given: {v_csv: {schema: a INT}}\n    expect: {totals: []}", "3: give `v_csv` either `rows` or a `file`"],
    ["given: {totals: []}\n    expect: {totals: []}", "4: `main.shop.totals` is both given and expected"],
    ["expect: {totals: []}\n    batches: [{expect: {totals: []}}]", "4: a test with `batches` keeps its steps inside"],
  ])("%s is refused", (text, fault) => expect(read(text).faults[0]).toContain(fault));

  test("a short name or a token finds the table, and a table that is written comes before one that is read", () => {
    const { tests, faults } = read('expect: {orders: [], "${catalog}.cdc.feed": []}');
    expect(faults).toEqual([]);
    expect(tests?.[0]?.batches[0]?.expect.map(({ pipeline, name }) => `${pipeline} ${name}`)).toEqual([
      "orders main.shop.orders",
      "feed main.cdc.feed",
    ]);
  });

  test("a project further down keeps its own tests", () => {
    const host = memoryHost({ "a/x.test.yml": "", "b/lhp.yaml": "", "b/c/y.test.yaml": "", "a/z.yaml": "" });
    expect(testFiles(newReader(host))).toEqual(["a/x.test.yml"]);
  });
});

test("JUnit XML keeps names and messages as text", () => {
  const failure = {
    code: "test-failed",
    severity: "error",
    message: 'a <b> & "c"\u0001',
    notes: [{ message: "+ ]]>" }],
  } as const;
  const xml = junitXml([
    { name: "<one>", file: "a.test.yaml", passed: true, seconds: 1, diagnostics: [] },
    { name: "two", file: "a.test.yaml", passed: false, seconds: 2, diagnostics: [failure] },
  ]);
  const program = `import json, sys, xml.etree.ElementTree as E
root = E.fromstring(json.load(sys.stdin))
print(json.dumps([root.get("tests"), root.get("failures"), [[c.get("name"), c.findtext("failure")] for c in root.iter("testcase")]]))`;
  expect(python(program, xml)).toEqual([
    "2",
    "1",
    [
      ["<one>", null],
      ["two", 'a <b> & "c"?\n+ ]]>'],
    ],
  ]);
});

test("the hosts in an address are all found", () => {
  const addresses = {
    "jdbc:postgresql://a.example:5432,localhost/db?ssl=true": ["a.example", "localhost"],
    "jdbc:postgresql://localhost/db?PGHOST=b.example": ["localhost", "b.example"],
    "jdbc:sqlserver://;serverName=c.example;databaseName=x": ["c.example"],
    "jdbc:oracle:thin:@d.example:1521:sid": ["d.example"],
    "jdbc:oracle:thin:@(DESCRIPTION=(ADDRESS=(HOST=e.example)(PORT=1521)))": ["e.example"],
    "jdbc:mysql://user:localhost@f.example/db": ["f.example"],
    "jdbc:unknown:alias": ["jdbc:unknown"],
    "jdbc:sqlite:data/shop.db": [],
    "[::1]:9092, g.example:9092": ["::1", "g.example"],
    "abfss://box@h.example/in": ["h.example"],
  };
  const program = `import json, sys
sys.path.insert(0, ${JSON.stringify(join(ROOT, "runtime"))})
from penstock_runtime.hosts import hosts_in
print(json.dumps({each: hosts_in(each) for each in json.load(sys.stdin)}))`;
  expect(python(program, Object.keys(addresses))).toEqual(addresses);
});

test("a secrets file that cannot be read is never quoted", () => {
  const host = memoryHost({ ".lhp/local/secrets.yaml": "db: {password: hunter2, [" });
  const reader = newReader(host);
  expect(readSecrets(reader)).toEqual({});
  expect(reader.diagnostics).toHaveLength(1);
  expect(JSON.stringify(locate(host, reader.diagnostics))).not.toContain("hunter2");
});

test("without Java or Python, `doctor` and `sql` say how to get them", () => {
  const bare = { PATH: "", JAVA_HOME: "", PENSTOCK_PYTHON: "", PENSTOCK_CACHE_DIR: tempFolder() };
  const doctor = penstock(tempFolder(), "doctor", bare);
  expect(doctor.status).toBe(1);
  expect(doctor.stdout).toMatch(/Java +missing +none +needs Java 17.*install.*\nPython +missing/);
  const sql = penstock(tempProject(), ["sql", "--json", "SELECT 1"], bare);
  expect(sql).toMatchObject({ status: 1, stdout: "", stderr: expect.stringContaining("error[missing-prerequisite]") });
});
