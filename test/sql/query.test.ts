import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { outputColumns } from "../../src/sql/columns.js";
import { conditionFault } from "../../src/sql/condition.js";
import { parseDdl } from "../../src/sql/ddl.js";
import { readQuery } from "../../src/sql/reads.js";
import { python } from "../support/project.js";

/** `~` marks a stream, `!` one that handles changes, and `?` a name that is not known. */
function reads(sql) {
  const found = readQuery(sql);
  const known = found.reads.map((read) => `${read.streaming ? "~" : ""}${read.name}${read.handlesChanges ? "!" : ""}`);
  return [...known, ...found.unknown.map(({ start, end }) => `?${sql.slice(start, end)}`)].join(" ");
}

test.each([
  ["SELECT * FROM stream(c.s.a) x JOIN STREAM b USING (id), `c`. /* d */ `e f`", "~c.s.a ~b `c`.`e f`"],
  ["SELECT * FROM STREAM a WITH (SKIPCHANGECOMMITS) JOIN stream(b) WITH (maxFilesPerTrigger = 1)", "~a! ~b"],
  ["SELECT * FROM stream WHERE a IN (SELECT 1 FROM stream.t)", "stream stream.t"],
  ["WITH t AS (SELECT * FROM t), U (a) AS (SELECT * FROM `T`) SELECT * FROM u, s.t", "t s.t"],
  ["SELECT * FROM (WITH t AS (SELECT 1) SELECT * FROM t) JOIN t", "t"],
  ["WITH RECURSIVE n MAX RECURSION LEVEL 9 AS (SELECT 1 FROM a UNION ALL SELECT 1 FROM n) TABLE n", "a"],
  ["WITH t AS (SELECT 1) SELECT * FROM t; SELECT * FROM t", "t"],
  ["SELECT 'FROM a', \"it\\\" FROM b\", r'\\' -- FROM c\n /* /* */ FROM d */ FROM e", "e"],
  ["SELECT extract(YEAR FROM a), trim(BOTH FROM b), c IS NOT DISTINCT FROM d FROM t", "t"],
  ["SELECT substring((SELECT x FROM a) FROM 1), m.from, raw:from x, from, table, join FROM b", "a b"],
  ["SELECT * EXCEPT (a, b) FROM t LATERAL VIEW posexplode(x) e AS p, v", "t"],
  ["SELECT * FROM VALUES (1), (2) AS v(a), t, LATERAL (SELECT * FROM u), range(3) SORT BY a, b", "t u"],
  ["SELECT * FROM (a JOIN (b, c) ON x[1] = window), d WINDOW w AS (ORDER BY 1), v AS (ORDER BY 2)", "a b c d"],
  ["TABLE a UNION ALL TABLE b EXCEPT SELECT * FROM f(TABLE(c), x => TABLE d) WHERE (table IS NULL)", "a b c d"],
  ["FROM a |> JOIN b USING (id) |> DROP x, y", "a b"],
  ["SELECT * FROM IDENTIFIER('c.' || \"s.t\") JOIN stream(identifier('u'))", "c.s.t ~u"],
  ["SELECT * FROM IDENTIFIER(:name || '.t'), ${a.b}.s.t", "?IDENTIFIER(:name || '.t') ?${a.b}.s.t"],
  [
    "SELECT * FROM table_changes('c.s.t', 2), delta.`/a/b`, c.2024_sales, données",
    "c.s.t! delta.`/a/b` c.2024_sales données",
  ],
])("finds the reads of %s", (sql, expected) => expect(reads(sql)).toBe(expected));

test("files can be streamed too", () => {
  const streams = (from) => readQuery(`SELECT * FROM ${from}`).streaming;
  expect(["STREAM read_files('/a')", "cloud_files('/a')", "read_files('/a')"].map(streams)).toEqual([
    true,
    true,
    false,
  ]);
});

test("a read's range is what a rename replaces", () => {
  const sql = "SELECT a.x FROM stream(`c` . a) a, IDENTIFIER('b'), table_changes('c', 1)";
  const renamed = readQuery(sql).reads.reduceRight(
    (text, at) => `${text.slice(0, at.start)}n${text.slice(at.end)}`,
    sql,
  );
  expect(renamed).toBe("SELECT a.x FROM stream(n) a, n, table_changes('n', 1)");
});

test.each([
  ["SELECT DISTINCT t.day, f(x, y) AS `b c`, 1 d, CASE WHEN a THEN b END e FROM t", ["day", "b c", "d", "e"], true],
  ["WITH w AS (SELECT z FROM t) SELECT a IS DISTINCT FROM b AS c FROM w UNION SELECT d", ["c"], true],
  ["SELECT a, a AND b, CASE WHEN a THEN b END, x + y, d + INTERVAL 1 DAY, a::int, NULL FROM t", ["a"], false],
  ["SELECT *, 1 AS a FROM stream(v) s WHERE b", ["a"], true, "v"],
  ["SELECT *, 1 AS a FROM v JOIN w", ["a"], false],
  ["SELECT * EXCEPT (b), a FROM v", ["a"], false],
  ["SELECT a FROM t |> SELECT b", [], false],
])("finds the columns of %s", (sql, names, complete, star = undefined) => {
  expect(outputColumns(sql)).toEqual({ names, complete, star });
});

test.each([
  ["id IN (SELECT max(id) FROM t)", "a subquery"],
  ["row_number() OVER (ORDER BY a) = 1", "a window"],
  ["COUNT(*) > 0", "aggregate `COUNT`"],
  ["explode(a) > 0", "generator"],
  ["(a > 0", "never closed"],
  ["note <> '(SELECT 1)' AND count > 0 AND a LIKE ANY ('x') AND my.max(a) AND array_max(b) > 0", undefined],
])("judges the condition %s", (condition, message) => {
  expect(conditionFault(condition)?.message).toEqual(message && expect.stringContaining(message));
});

describe("on generated text", () => {
  const name = fc.constantFrom("a", "B", "w", "`w`", "s.w", "c.s.t", "`c`.s.`t 1`");
  const join = (...parts) =>
    fc.tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part))).map((all) => all.join(""));
  const { query } = fc.letrec((tie) => {
    const either = (...choices) => fc.oneof({ maxDepth: 4, depthIdentifier: "sql" }, ...choices);
    const [value, from, select, query] = ["value", "from", "select", "query"].map(tie);
    return {
      value: either(
        fc.constantFrom("x", "t.y", "'FROM z'", "EXTRACT(DAY FROM x)", "x /* JOIN z */", "f(x, y)[0]"),
        join("(", query, ")"),
        join("(", value, " IS DISTINCT FROM ", value, ")"),
        join("EXISTS (", select, ")"),
      ),
      from: either(
        join(name, fc.constantFrom("", " t", " AS t")),
        join("(", query, ") q"),
        join(from, fc.constantFrom(" JOIN ", " LEFT ANTI JOIN "), name, " ON ", value),
        join(name, ", ", from),
      ),
      select: join(
        ...["SELECT ", value, " AS m, ", value, " n FROM ", from],
        fc.constantFrom("", " GROUP BY x, y", " WHERE x IN (1, 2)", " LATERAL VIEW explode(x) e AS k, v"),
      ),
      query: either(
        select,
        join(select, " UNION ALL ", select),
        join("WITH w AS (", query, ") ", select),
        join("WITH a AS (", select, "), w AS (", select, ") ", select),
      ),
    };
  });

  test("agrees with sqlglot", () => {
    const queries = fc.sample(query, { seed: 7, numRuns: Number(process.env.SQL_RUNS ?? 120) });
    const expected = python(
      `
import json, sys, sqlglot
from sqlglot import exp

def is_cte(table):
    child = table
    while not table.db and (node := child.parent):
        if isinstance(node, exp.With):
            ctes = node.expressions[: child.index]
        else:
            ctes = node.ctes if isinstance(node, exp.Query) and not isinstance(child, exp.With) else []
        if any(cte.alias.lower() == table.name.lower() for cte in ctes):
            return True
        child = node
    return False

def facts(sql):
    tree = sqlglot.parse_one(sql, read="databricks")
    tables = [".".join(part.name for part in t.parts) for t in tree.find_all(exp.Table) if not is_cte(t)]
    return [sql, sorted(tables), tree.named_selects]

print(json.dumps([facts(sql) for sql in json.load(sys.stdin)]))`,
      queries,
    );
    const tables = (sql) => readQuery(sql).reads.map((read) => read.name.replaceAll("`", ""));
    expect(queries.map((sql) => [sql, tables(sql).sort(), outputColumns(sql).names])).toEqual(expected);
  });

  const words = "select from join with as table stream values identifier lateral a `b` 'c' ( ) [ ] , . ; * < > |";
  const pieces = [...words.split(" "), "'", "`", "/*", "--", "\n", "${", "}", "\\", "struct", "int", "recursive"];
  const readAll = (text) => [outputColumns(text), conditionFault(text), parseDdl(text), readQuery(text)].at(-1);

  test("takes any soup of tokens, and gives ranges within it", () => {
    const holds = fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 30, size: "max" }), (parts) => {
      const text = parts.join(" ");
      const { reads, unknown } = readAll(text);
      return [...reads, ...unknown].every(({ start, end }) => start >= 0 && start < end && end <= text.length);
    });
    fc.assert(holds, { seed: 7, numRuns: 3000 });
  });

  test("takes any depth", () => {
    const depth = 20_000;
    expect(readAll(`${"SELECT * FROM (".repeat(depth)}t${")".repeat(depth)}`).reads).toMatchObject([{ name: "t" }]);
  });
});
