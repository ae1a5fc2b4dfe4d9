import { describe, expect, test } from "vitest";
import { diagnostic } from "../../src/diagnostics/diagnostic.js";
import { memoryHost } from "../../src/project/host.js";
import { locateAll, locator } from "../../src/project/locate.js";
import { mutations } from "./samples.js";

const YAML = `# orders
---
---
pipeline: shop
actions:
  - name: load_orders
    source: {type: delta, "table": 'orders'}
    sql: |
      -- the id
      SELECT order_id,
        id FROM \${catalog}.t
    empty:
  - [a, b]
`;

/** `line:column text` */
function shown(text, span, file = "a.yaml") {
  const { line, column, endColumn, source } = locator(memoryHost({ [file]: text }))({ file, ...span });
  return `${line}:${column} ${source?.slice(column - 1, endColumn - 1)}`;
}

describe.each([
  ["the quick parser", YAML],
  ["the full parser", `${YAML}last: &anchor 1\n`],
  ["UTF-16 and CRLF", Buffer.from(`\ufeff${YAML.replaceAll("\n", "\r\n")}`, "utf16le")],
])("with %s", (_, text) => {
  test.each([
    [{ path: [] }, "4:1 pipeline: shop"],
    [{ path: ["pipeline"] }, "4:11 shop"],
    [{ path: ["pipeline"], key: true }, "4:1 pipeline"],
    [{ path: ["actions"] }, "5:1 actions"],
    [{ path: ["actions", 0] }, "6:5 name: load_orders"],
    [{ path: ["actions", 0, "source", "table"] }, "7:36 'orders'"],
    [{ path: ["actions", 0, "source", "table"], key: true }, '7:27 "table"'],
    [{ path: ["actions", 0, "source", "gone", "deeper"], key: true }, "7:5 source"],
    [{ path: ["actions", 0, "name"], find: "orders" }, "6:16 orders"],
    [{ path: ["actions", 0], find: "orders" }, "7:37 orders"],
    [{ path: ["actions", 0, "sql"] }, "9:7 -- the id"],
    [{ path: ["actions", 0, "sql"], find: "id" }, "11:9 id"],
    [{ path: ["actions", 0, "sql"], find: "${catalog}" }, "11:17 ${catalog}"],
    [{ path: ["pipeline"], find: "absent" }, "4:11 shop"],
    [{ path: ["actions", 0, "empty"] }, "12:5 empty"],
    [{ path: ["actions", 1, 1] }, "13:9 b"],
    [{ path: ["actions", "1", "0"] }, "13:6 a"],
  ])("%j is at %s", (span, expected) => {
    expect(shown(text, { document: 1, ...span })).toBe(expected);
  });
});

test.each([
  [["alias", "x"], "1:14 1"],
  [["alias"], "2:1 alias"],
  [["merged", "x"], "1:14 1"],
  [["merged", "y"], "5:6 3"],
])("%j is found through aliases and merges", (path, expected) => {
  expect(shown("base: &b {x: 1, y: 2}\nalias: *b\nmerged:\n  <<: *b\n  y: 3\n", { path })).toBe(expected);
});

test.each([
  [{ find: "id" }, "2:8 id"],
  [{ find: "der_i" }, "1:10 der_i"],
  [{ line: 2 }, "2:3 FROM id, id"],
  [{ line: 2, column: 3 }, "2:3 FROM"],
  [{ line: 2, column: 10, find: "id" }, "2:12 id"],
])("in a file with no keys, %j is at %s", (span, expected) => {
  expect(shown("SELECT order_id\n  FROM id, id\n", span, "q.sql")).toBe(expected);
});

test("a location says only what is known", () => {
  const locate = locator(memoryHost({ "a.yaml": "a: 1\n" }));
  expect(locate({ file: "a.yaml" })).toEqual({ file: "a.yaml" });
  expect(locate({ file: "a.yaml", document: 3, path: ["a"] })).toEqual({ file: "a.yaml" });
  expect(locate({ file: "gone.sql", line: 4 })).toEqual({ file: "gone.sql", line: 4 });
  expect(locate({ file: "b.xlsx", cell: "Sheet!B3" })).toEqual({ file: "b.xlsx", cell: "Sheet!B3" });
  const read = () => {
    throw new Error("EACCES");
  };
  expect(locator({ ...memoryHost({}), read })({ file: "a.yaml", path: ["a"] })).toEqual({ file: "a.yaml" });
});

test("a line in a legacy code page is still shown", () => {
  expect(shown(Buffer.from("a\n'café'", "latin1"), { line: 2, column: 5 }, "q.sql")).toBe("2:5 \ufffd");
});

test("whatever a file now holds, a location lies within it", () => {
  for (const text of mutations(2, 200)) {
    const span = { file: "a.yaml", path: ["a", "b", 0] };
    const { line = 1, column = 1, source = text.split("\n")[0] } = locator(memoryHost({ "a.yaml": text }))(span);
    expect(source, text).toBe(text.split("\n")[line - 1]);
    expect(column, text).toBeLessThanOrEqual(source.length + 1);
  }
});

test("locateAll reads each file once, adds LHP's code and puts the way there first", () => {
  const reads = [];
  const host = { ...memoryHost({}), read: (path) => reads.push(path) && Buffer.from("a: 1\nb: 2\n") };
  const at = (key) => ({ file: "a.yaml", path: [key] });
  const span = { ...at("a"), via: [{ message: "used by", span: at("b") }] };
  const found = diagnostic("document-count", span, "two", { notes: [{ message: "last" }] });
  expect(locateAll(host, [found, found])[1]).toMatchObject({
    lhp: "LHP-IO-003",
    location: { line: 1, column: 4, endLine: 1, endColumn: 5, source: "a: 1" },
    notes: [{ message: "used by", location: { line: 2 } }, { message: "last" }],
  });
  expect(reads).toEqual(["a.yaml"]);
});
