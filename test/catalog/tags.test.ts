import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { compile } from "../../src/compile/compile.js";
import { buildGraph } from "../../src/graph/build.js";
import { select } from "../../src/graph/select.js";
import { memoryHost } from "../../src/project/host.js";
import { locateAll } from "../../src/project/locate.js";
import { marksInSql, marksInYaml } from "../../src/project/tags/comments.js";
import { parseTags } from "../../src/project/tags/grammar.js";
import { DEFAULT_FILES, penstock, tempProject, writeFiles } from "../support/project.js";

test.each([
  ["a: x, b: y", { a: "x,", b: "y" }, ""],
  ["my name: x", { name: "x" }, "my"],
  ["v1.2: x", { 2: "x" }, "v1."],
  ["a : x", {}, "a\nx"],
  ["a: x : some prose b: y", { a: "x", b: "y" }, "some prose"],
  ["a:", { a: "" }, ""],
  ["a: b: c", { a: "", b: "c" }, ""],
  ["a: : x", { a: "" }, "x"],
  ["a:b", {}, "a:b"],
  ["a: 1 a: 2 A: 3", { a: "2", A: "3" }, ""],
  ["url: https://example.com:8080/x at: 10:30 pm", { url: "https://example.com:8080/x", at: "10:30 pm" }, ""],
  ["copyright: © Acme [1] größe-2: x", { copyright: "© Acme [1]", "größe-2": "x" }, ""],
  ["About.\n note: one\n   two\n: More.", { note: "one\ntwo" }, "About.\nMore."],
])("the grammar reads %j", (text, tags, prose) => {
  const parsed = parseTags(text);
  expect([Object.fromEntries(parsed.tags.map(({ name, value }) => [name, value])), parsed.prose]).toEqual([
    tags,
    prose,
  ]);
});

const view = (name: string, sql = "sql: SELECT 1 AS id") =>
  `{name: ${name}, type: write, write_target: {type: materialized_view, catalog: c, schema: s, table: ${name}, ${sql}}}`;
const flowgroup = (name: string, above = "", actions = `  - ${view(name)}`) =>
  `${above}\npipeline: p\nflowgroup: ${name}\nactions:\n${actions}\n`;

function compiled(files: Record<string, string>) {
  const host = memoryHost({ ...DEFAULT_FILES, ...files });
  const result = compile(host, { environment: "dev" });
  const owners = result.pipelines.flatMap(({ flowgroups }) =>
    flowgroups.flatMap((each) => [
      [each.name, each],
      ...each.actions.map((action) => [`${each.name}/${action.name}`, action]),
    ]),
  );
  const tags = Object.fromEntries(
    owners.flatMap(([name, { annotation }]) => (annotation ? [[name, annotation.tags]] : [])),
  );
  return { ...result, tags, located: locateAll(host, result.diagnostics) };
}

test("tags belong to the flowgroup or action that they stand above", () => {
  const { tags, diagnostics } = compiled({
    "pipelines/a.yaml": `# plain: not a tag, and takes ~5 min; see ~/notes and a~b
# ~~~~~~~~~~
# ~
#   owner: finance
#   docs: https://example.com/~finance
#
#   : Prose.
# ~
pipeline: p
flowgroup: a
description: "# ~ quoted: no ~"
# ~ above-actions: yes ~
actions:
  # ~ first: yes ~ between: no ~ also: yes ~
  - ${view("one")}

# ~ second: yes ~
  - name: two  # ~ beside: yes ~
    type: write
    description: |
      # ~ literal: no ~
    # ~ inside: yes ~
    write_target: {type: materialized_view, catalog: c, schema: s, table: two, sql: SELECT 1}
# ~ next-document: yes ~
---${flowgroup("b")}# ~ below: yes ~`,
    "pipelines/list.yaml": `# ~ owner: all tier: 1 ~
pipeline: p
flowgroups:
  - {flowgroup: c, actions: [${view("c")}]}
  # ~ owner: d ~
  - flowgroup: d
    actions:
    -
      # ~ dash: yes ~
      ${view("d")}`,
  });
  expect(diagnostics).toEqual([]);
  expect(tags).toEqual({
    a: { owner: "finance", docs: "https://example.com/~finance", "above-actions": "yes" },
    "a/one": { first: "yes", also: "yes" },
    "a/two": { second: "yes", beside: "yes", inside: "yes" },
    b: { "next-document": "yes", below: "yes" },
    c: { owner: "all", tier: "1" },
    d: { owner: "d", tier: "1" },
    "d/d": { dash: "yes" },
  });
});

test("templates, blueprints and SQL give defaults, which nearer comments override", () => {
  const { tags, diagnostics } = compiled({
    "templates/t.yaml": `# ~ owner: platform layer: gold ~\nname: t\nactions:\n  # ~ a: yaml ~\n  - ${view("t", "sql_path: q.sql")}`,
    "q.sql": "-- ~ a: sql\n-- b: line ~\n/* ~\n * c: block\n * ~ */ SELECT '-- ~ d: no ~', ~x AS y, ~z -- ~ e: after ~",
    "pipelines/a.yaml": "# ~ owner: sales ~\npipeline: p\nflowgroup: a\nuse_template: t",
    "blueprints/b.yaml": `name: b\nparameters: []\nflowgroups:\n  # ~ site: any kind: b ~\n  - {pipeline: p, flowgroup: i, actions: [${view("i")}]}`,
    "pipelines/i.yaml": "# ~ site: north ~\nuse_blueprint: b",
  });
  expect(diagnostics).toEqual([]);
  expect(tags).toEqual({
    a: { owner: "sales", layer: "gold" },
    "a/t": { a: "yaml", b: "line", c: "block", e: "after" },
    i: { site: "north", kind: "b" },
  });
});

test("a slip in a tag is a warning at its line", () => {
  const above = "# ~ run-mode: norun\n#   validaton-mode: raise ~";
  const actions = `  # ~ run-mode: no-run ~\n  # ~ owner: finance\n  - ${view("a")}`;
  const { located, tags } = compiled({ "pipelines/a.yaml": flowgroup("a", above, actions) });
  expect(located.map(({ code, location, replacement }) => [code, location.line, replacement])).toEqual([
    ["bad-tag", 1, "no-run"],
    ["bad-tag", 2, "validation-mode"],
    ["bad-tag", 6, undefined],
    ["bad-tag", 7, undefined],
  ]);
  expect(tags).toEqual({ a: {}, "a/a": {} });
});

test("no comment makes the readers throw", () => {
  const text = fc
    .array(
      fc.constantFrom(
        "~",
        " ",
        "#",
        "\n",
        "a: ",
        "- ",
        "--",
        "/*",
        "*/",
        "'",
        "|",
        "---",
        "actions:",
        "flowgroups:",
        "[",
      ),
    )
    .map((parts) => parts.join(""));
  const inText = (sample: string) =>
    [...marksInYaml("a.yaml", sample), ...marksInSql(sample)].every(({ offset }) => sample[offset] === "~");
  fc.assert(fc.property(text, inText), { seed: 3, numRuns: 1500 });
});

test("--select tag: finds flowgroups by their own tags and their actions'", () => {
  const { pipelines } = compiled({
    "pipelines/a.yaml": flowgroup("a", "# ~ owner: finance ~"),
    "pipelines/b.yaml": flowgroup(
      "b",
      "# ~ owner: Data Platform ~",
      `  # ~ pii: yes ~\n  - ${view("b", "sql: SELECT * FROM c.s.a")}`,
    ),
  });
  const chosen = (selector: string) =>
    [...(select({ diagnostics: [] }, buildGraph(pipelines), [selector]) ?? ["refused"])].join();
  const selectors = [
    "tag:owner=finance",
    "tag:owner=finance+",
    "tag:pii",
    "tag:owner=data*",
    "tag:owner",
    "tag:owner=fin",
  ];
  expect(selectors.map(chosen)).toEqual(["p.a", "p.a,p.b", "p.b", "p.b", "p.a,p.b", "refused"]);
});

test("tags leave the generated code alone, unless a setting carries them", () => {
  const actions = `  - ${view("a", "sql: SELECT 1, tags: {tier: gold}")}`;
  const tagged = { "pipelines/a.yaml": flowgroup("a", `# ~ owner: "fin" tier: 1 note: x ~`, actions) };
  expect(compiled(tagged).files).toEqual(compiled({ "pipelines/a.yaml": flowgroup("a", "", actions) }).files);
  const settings = "comment_tags: {unity_catalog: [owner, tier], table_properties: [owner, tier]}";
  const { pipelines, files } = compiled({ ...tagged, "lhp.yaml": DEFAULT_FILES["lhp.yaml"] + settings });
  const { tags, properties } = pipelines[0].flowgroups[0].actions[0].table;
  expect([tags, properties]).toEqual([
    { owner: '"fin"', tier: "gold" },
    { "tag.owner": '"fin"', tier: "1" },
  ]);
  expect(files.map(({ content }) => String(content).includes(`'"fin"'`))).toEqual([true, true]);
});

const withWarnings = (name: string, mode: string) =>
  `${flowgroup(name, `# ~ validation-mode: ${mode} ~`, `  - ${view(name)}\n  - {name: idle, type: transform, transform_type: sql, source: c.s.x, target: v_${name}, sql: SELECT * FROM c.s.x}`)}template_parameters: {x: 1}\n`;

test("validation-mode sets how one flowgroup's warnings count, whenever they are found", () => {
  const modes = { a: "print", b: "print, raise", c: "no-print" };
  const file = Object.entries(modes).map(([name, mode]) => withWarnings(name, mode));
  const { diagnostics } = compiled({ "pipelines/all.yaml": file.join("---\n") });
  expect(diagnostics.map(({ span, severity }) => `${span.document} ${span.path[0]} ${severity}`).sort()).toEqual([
    "0 actions warning",
    "0 template_parameters warning",
    "1 actions error",
    "1 template_parameters error",
  ]);
});

test("show lists the tags", () => {
  const root = tempProject({
    "pipelines/a.yaml": flowgroup("a", "# ~ owner: finance ~", `  # ~ pii: no ~\n  - ${view("a")}`),
  });
  expect(parse(penstock(root, "show a -e dev").stdout)).toMatchObject({
    comment_tags: { owner: "finance" },
    actions: [{ comment_tags: { pii: "no" } }],
  });
});

test("an incremental run keeps a mode, and notices a new one", () => {
  const root = tempProject({ "pipelines/a.yaml": withWarnings("a", "no-print") });
  for (const _ of [1, 2]) expect(penstock(root, "generate -e dev --strict")).toMatchObject({ status: 0, stderr: "" });
  writeFiles(root, { "pipelines/a.yaml": withWarnings("a", "raise") });
  expect(penstock(root, "generate -e dev")).toMatchObject({ status: 1, stderr: expect.stringContaining("2 errors") });
});
