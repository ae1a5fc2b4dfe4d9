import fc from "fast-check";
import { expect, test } from "vitest";
import { compileFiles } from "../support/examples.js";

const project = (sql, tokens, variables) => ({
  "substitutions/dev.yaml": JSON.stringify({ dev: tokens }),
  "pipelines/a.yaml": JSON.stringify({
    pipeline: "p",
    flowgroup: "a",
    variables,
    actions: [{ name: "l", type: "load", target: "v", source: { type: "sql", sql } }],
  }),
});

const PIECES = [
  "${",
  "%{",
  "{",
  "}",
  "{{",
  "[",
  "]",
  "a",
  "b",
  "0",
  "secret:",
  "/",
  "$",
  "${a}",
  "%{a}",
  "%{b}",
  "${b[0]}",
  "__proto__",
  "'",
  "\n",
];
const soup = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 10 }).map((pieces) => pieces.join(""));
const values = fc.record({ a: soup, b: fc.oneof(soup, fc.array(soup, { maxLength: 2 })) });

test("no mix of placeholders crashes the compiler, or is refused without a place", () => {
  let refused = 0;
  for (const [sql, tokens, variables] of fc.sample(fc.tuple(soup, values, values), { seed: 6, numRuns: 400 })) {
    const errors = compileFiles(project(sql, tokens, variables)).located.filter(({ severity }) => severity === "error");
    expect(
      errors.filter(({ location }) => !location?.line),
      sql,
    ).toEqual([]);
    refused += Math.sign(errors.length);
  }
  expect(refused).toBeGreaterThan(40);
  expect(refused).toBeLessThan(360);
});

/** Forty names, each ten times the one before. */
const tower = (sign, wrap = (text) => text.repeat(10)) =>
  Object.fromEntries(
    Array.from({ length: 40 }, (_, level) => [`n${level}`, level === 0 ? "x" : wrap(`${sign}{n${level - 1}}`)]),
  );

test.each([
  ["tokens", project("${n39}", tower("$"))],
  ["variables", project("%{n39}", {}, tower("%"))],
  [
    "lists of variables",
    project(
      "%{n39}",
      {},
      tower("%", (text) => Array(10).fill(text)),
    ),
  ],
  ["one long token, many times", project("${n5}".repeat(50_000), tower("$"))],
])("%s cannot grow without end", (_, files) => {
  expect(compileFiles(files).diagnostics.map(({ code }) => code)).toContain("limit-exceeded");
});

test.each(["${", "%{", "{{ a", "{a", "${secret:", "'", "/*", "\\"])(
  "a query of 100,000 `%s` is compiled or refused",
  (piece) => {
    const { files, diagnostics } = compileFiles(project(`SELECT\n${piece.repeat(100_000)}`, {}));
    expect(files.length + diagnostics.length).toBeGreaterThan(0);
  },
);
