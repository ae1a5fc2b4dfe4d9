import { describe, expect, test } from "vitest";
import { ExactNumber } from "../../src/model/values.js";
import { parseFully } from "../../src/project/yaml/full.js";
import { MAX_DEPTH } from "../../src/project/yaml/limits.js";
import { parseDocuments } from "../../src/project/yaml/parse.js";
import { parseQuickly } from "../../src/project/yaml/quick.js";
import { canonical, pyyaml } from "./pyyaml.js";
import { EVERYDAY, mutations, RARE, SCALARS } from "./samples.js";

function read(text, file = "a.yaml") {
  const sink = { diagnostics: [] };
  return { documents: parseDocuments(sink, file, text), diagnostics: sink.diagnostics };
}

function fully(text) {
  const { documents, faults } = parseFully(text, false);
  return faults.length > 0 ? undefined : canonical(documents);
}

describe("agreement", () => {
  test("both parsers read the samples as PyYAML does", () => {
    const quick = [...EVERYDAY, ...SCALARS.flatMap((text) => [`a: ${text}\n`, `[${text}]`])];
    const texts = [...quick, ...RARE];
    for (const [index, expected] of pyyaml(texts).entries()) {
      const text = texts[index];
      expect(expected, text).toBeDefined();
      expect(fully(text), text).toBe(expected);
      expect(canonical(read(text).documents), text).toBe(expected);
      if (index < quick.length) expect(canonical(parseQuickly(text, false)), text).toBe(expected);
    }
  });

  test("a damaged sample is refused, or read alike by all that take it", () => {
    const texts = mutations(1, 1000);
    let agreed = 0;
    for (const [index, expected] of pyyaml(texts).entries()) {
      const text = texts[index];
      const [quick, full] = [canonical(parseQuickly(text, false)), fully(text)];
      if (quick) expect([full, full], text).toEqual([quick, expected ?? quick]);
      if (full && expected) expect(full, text).toBe(expected);
      if (quick && expected) agreed++;
    }
    expect(agreed).toBeGreaterThan(250);
  });
});

describe("values", () => {
  test("keys and dates stay as written, and numbers keep Python's spelling", () => {
    expect(read("on: 2024-01-02T03:04:05Z\nno: 1.0\n010: 9007199254740993\ny: 1e3\n").documents).toStrictEqual([
      { on: "2024-01-02T03:04:05Z", no: new ExactNumber("1.0"), "010": new ExactNumber("9007199254740993"), y: "1e3" },
    ]);
  });

  test.each(["__proto__: {x: 1}", "<<: &a {__proto__: {x: 1}}"])("`__proto__` is a key in %j", (text) => {
    const [map] = read(text).documents;
    expect(Object.getPrototypeOf(map)).toBe(Object.prototype);
    expect(Object.entries(map)).toEqual([["__proto__", { x: 1 }]]);
  });

  test("aliases and merges share no nodes", () => {
    const [{ a, b, c }] = read("a: &a {list: [{x: 1}]}\nb: *a\nc: {<<: *a}").documents;
    expect([b, c]).toEqual([a, a]);
    expect(new Set([a, b, c].flatMap((map) => [map, map.list, map.list[0]])).size).toBe(9);
  });

  test.each(["", "\t"])("JSON may be indented with tabs, and has exponents (led by %j)", (lead) => {
    const text = `${lead}{\n\t"a": [\n\t\t1e-07, 2E3, "\\ud83d\\ude00"\n\t],\n\t"b":\t{}\n}\n`;
    expect(read(text, "a.json")).toEqual({
      documents: [{ a: [new ExactNumber("1e-07"), new ExactNumber("2000.0"), "😀"], b: {} }],
      diagnostics: [],
    });
  });

  test("curly quotes round a description are a warning", () => {
    expect(read("description: “Orders”")).toMatchObject({
      documents: [{ description: "“Orders”" }],
      diagnostics: [{ code: "lookalike-character", severity: "warning" }],
    });
  });
});

describe("faults", () => {
  test.each([
    ["a: 1\nb: 2\n'a': 3\n", "duplicate-key", 3, "`a` stands twice"],
    ["- &a {x: 1}\n- <<: *a\n  <<: *a\n", "duplicate-key", 3, "`<<`"],
    ["a:\n\tb: 1\n", "tab-indentation", 2, "tab"],
    ["a:\n  - x\n  \t- y\n", "tab-indentation", 3, "tab"],
    ["sql: |\n\tSELECT 1\n", "tab-indentation", 2, "tab"],
    ["a:\n\u00a0\u00a0b: 1\n", "lookalike-character", 2, "non-breaking space"],
    ["a: 1\nb:\u00a0x\nc: 1\n", "lookalike-character", 2, "non-breaking space"],
    ["a:\n  -\u00a0x\n", "lookalike-character", 2, "non-breaking space"],
    ["a: load\u00a0\n", "lookalike-character", 1, "non-breaking space"],
    ["a: x\u00a0# note\n", "lookalike-character", 1, "non-breaking space"],
    ["a\u200b: 1\n", "lookalike-character", 1, "invisible character (U+200B)"],
    ["a: 1\n\ufeffb: 1\n", "lookalike-character", 2, "byte-order mark"],
    ["a: 1\n\x1a", "lookalike-character", 2, "control character"],
    ["a: 1\nb: “x”\n", "lookalike-character", 2, "curly quote"],
    ["a: [‘x, y’]\n", "lookalike-character", 1, "curly quote"],
    ['a: "x”\nb: "y"\n', "lookalike-character", 1, "curly quote"],
    ["a: 1\nb: {{ x }}\n", "needs-quotes", 2, "`{{ x }}`"],
    ["a: {{ x }}_raw\n", "needs-quotes", 1, "`{{ x }}`"],
    ["a:\n  {% if x %}\n  b: 1\n", "needs-quotes", 2, "`{% if x %}`"],
    ["a: {b: ${x}}\n", "needs-quotes", 1, "holds `{`"],
    ["a: %{x}\n", "needs-quotes", 1, "starts with `%`"],
    ["%{x}: 1\n---\na: 1\n", "needs-quotes", 1, "starts with `%`"],
    ["a: {catalog}.orders\n", "needs-quotes", 1, "goes on after"],
    ["a: Note: this\n", "needs-quotes", 1, "holds `: `"],
    ["a: > 5\n", "needs-quotes", 1, "starts with `>`"],
    ["a: 1\nb: !include x.yaml\n", "unknown-tag", 2, "`!include`"],
    ["a: !!python/object:os.system {}\n", "unknown-tag", 1, "python/object"],
    ["a: !!int x\n", "unknown-tag", 1, "does not fit"],
    ["a: *.csv\n", "bad-syntax", 1, "no anchor"],
    ["a: &a [*a]\n", "bad-syntax", 1, "its own anchor"],
    ["<<: text\n", "bad-syntax", 1, "merges a map"],
    ["? a\n- b\n", "bad-syntax", 1, "needs a `:`"],
    ['a: "x\nb: "y"\nc: 1\n', "bad-syntax", 1, "quote is not closed"],
    ["a: 1\nb: ['x]\nc: 1\n", "bad-syntax", 2, "quote is not closed"],
    ["a: [x, y\nb: 1\nc: [z]\n", "bad-syntax", 1, "`[` is never closed"],
    ["a: [x]]\n", "bad-syntax", 1, "closes nothing"],
    ["a: {b: 1\n  c: 2}\n", "bad-syntax", 2, "comma is missing"],
    ['a: "C:\\data"\n', "bad-syntax", 1, "`\\d`"],
    ["a: 1\n  b: 2\n", "bad-syntax", 2, "already has a value"],
    ["a:\n    b: 1\n  c: 2\n", "bad-syntax", 3, "indentation"],
    ["a:\n  b: 1\n  - x\n", "bad-syntax", 3, "list item"],
    ["a: 1\nb:2\nc: 3\n", "bad-syntax", 2, "no `: `"],
    ["```yaml\na: 1\n```\n", "bad-syntax", 1, "Markdown fence"],
    ["a: 1\n<<<<<<< HEAD\nb: 1\n=======\n", "bad-syntax", 2, "merge conflict"],
  ])("%j is %s at line %i", (text, code, line, cause) => {
    expect(read(text)).toMatchObject({
      documents: undefined,
      diagnostics: [{ code, span: { file: "a.yaml", line }, message: expect.stringContaining(cause) }],
    });
  });

  test.each([
    ['{\n // why\n "a": 1}', 2, "no comments"],
    ['{"a": "x"\n "b": 2}', 2, "comma"],
    ['// why\n{"a": 1}', 1, "no comments"],
    ['{\n"a": None}', 2, "not a JSON value"],
    ['{\n"a": }', 2, "a value"],
    ['{"a": 1,\n"a": 2}', 2, "twice"],
  ])("JSON %j fails at line %i", (text, line, cause) => {
    expect(read(text, "a.json").diagnostics).toMatchObject([
      { span: { line }, message: expect.stringContaining(cause) },
    ]);
  });

  test("a duplicate key names the first one too", () => {
    expect(read("x: 0\na: 1\na: 2").diagnostics[0].notes).toMatchObject([{ span: { line: 2, column: 1 } }]);
  });
});

describe("limits", () => {
  const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
  const bomb = Array.from({ length: 12 }, (_, level) => `- &a${level + 1} [${`*a${level}, `.repeat(9)}]\n`).join("");

  test.each(["", "&anchor "])("nesting up to the limit is read (after %j)", (lead) => {
    expect(JSON.stringify(read(lead + nested(MAX_DEPTH)).documents[0])).toBe(nested(MAX_DEPTH));
  });

  test.each([
    ["one level too deep", nested(MAX_DEPTH + 1), "100 levels"],
    ["endless brackets", "[".repeat(100_000), "100 levels"],
    ["endless dashes", `${"- ".repeat(100_000)}x`, "100 levels"],
    ["depth through an alias", `- &a ${nested(60)}\n- ${nested(60).replace("[]", "[*a]")}`, "100 levels"],
    ["an alias bomb", `- &a0 x\n${bomb}`, "250,000 values"],
    ["a long text, often aliased", `- &a0 ${"x".repeat(10_000)}\n${bomb}`, "characters"],
  ])("%s is refused", (_, text, limit) => {
    expect(read(text)).toMatchObject({
      documents: undefined,
      diagnostics: [{ code: "limit-exceeded", message: expect.stringContaining(limit) }],
    });
  });
});
