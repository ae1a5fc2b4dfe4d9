import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { pythonTool } from "../../scripts/python-tools.js";
import * as py from "../../src/python/build.js";
import { printCopy, printModule } from "../../src/python/print.js";
import type { Block, Import } from "../../src/python/tree.js";
import { python, tempFolder } from "../support/project.js";
import { awkwardText, expression, module, unambiguous } from "./trees.js";

function ruff(command: string, sources: readonly string[]) {
  const cwd = tempFolder(Object.fromEntries(sources.map((source, index) => [`m${index}.py`, source])));
  const settings = ["--isolated", "--no-cache", "--quiet", "--target-version=py310"];
  const done = spawnSync(pythonTool("ruff"), [...command.split(" "), ...settings], { cwd, encoding: "utf8" });
  return done.status === 0 ? "" : `${done.stdout}${done.stderr} (${done.status})`;
}

const print = (...body: Block) => printModule({ header: "", body });

test("ruff format changes nothing in random modules", () => {
  const sources = fc.sample(module, { seed: 1, numRuns: 300 }).map(printModule);
  expect(ruff("format --diff", sources)).toBe("");
});

test("Python reads back the same expression, and the same text in every string", () => {
  const cases = fc
    .sample(expression, { seed: 2, numRuns: 300 })
    .map((node) => [print(py.assign(py.name("x"), node)), `x = ${unambiguous(node)}`]);
  const program = `
import ast, json, sys, warnings
warnings.simplefilter("error")
class Flatten(ast.NodeTransformer):
    def visit_BoolOp(self, node):
        first, *rest = self.generic_visit(node).values
        if isinstance(first, ast.BoolOp) and type(first.op) is type(node.op):
            node.values = first.values + rest
        return node
tree = lambda text: ast.dump(Flatten().visit(ast.parse(text.encode(), feature_version=(3, 10))))
print(json.dumps([printed for printed, meant in json.load(sys.stdin) if tree(printed) != tree(meant)]))`;
  expect(python(program, cases)).toEqual([]);
});

test("no text leaves a comment or docstring, or gives a tool an order", () => {
  const sources = fc.sample(awkwardText, { seed: 3, numRuns: 300 }).map((text) => {
    const body = [py.comment(text), py.assign(py.name("x"), py.block(`é${text}`))];
    return printModule({ header: text, docstring: `Says ${text}`, body });
  });
  const program = `
import ast, json, sys
shapes = [(ast.parse(text.encode()).body) for text in json.load(sys.stdin)]
print(json.dumps(sorted({f"{len(body)} {body[-1].value.value[0]}" for body in shapes})))`;
  expect(python(program, sources)).toEqual(["2 é"]);
  expect(ruff("check", sources)).toBe("");
  const orders = ["fmt: off", "ruff: noqa", "noqa", "x # noqa", "isort: skip_file", "yapf: disable"];
  for (const header of orders.map((order) => printModule({ header: order, body: [] }))) {
    const untidy = `${header}import sys,os  ${header}`;
    expect(ruff("format --check", [untidy])).not.toBe("");
    expect(ruff("check --select=I", [untidy])).toContain("I001");
  }
});

test("imports are merged and sorted as isort wants them", () => {
  const member = fc.constantFrom(
    "F",
    "DataFrame",
    "col",
    "MAX",
    "Max",
    "_own",
    "v2",
    "v10",
    "a_b",
    "ab",
    "x".repeat(70),
    "*",
  );
  const from = fc.constantFrom(
    "os",
    "os.path",
    "json",
    "pyspark",
    "pyspark.sql",
    "Lib",
    "lib_a",
    "lib.b",
    "v2",
    "v10",
    "dlt",
  );
  const one = fc.record({ module: from, name: member, alias: fc.constantFrom("a", "B") }, { requiredKeys: ["module"] });
  const legal = one.filter(({ name, alias }) => name !== "*" || !alias);
  const sources = fc.sample(fc.array(legal, { maxLength: 9 }), { seed: 4, numRuns: 200 }).map((imports, index) => {
    const statements = imports.map((each: Import) => ({ kind: "import", import: { ...each } }) as const);
    const comments = [[], [py.comment("c")], [py.comment("c"), py.BLANK]][index % 3] ?? [];
    return print(...statements, ...comments, index % 2 ? py.define("f", {}, []) : py.run(py.call(py.name("f"))));
  });
  expect(ruff("check --select=I --diff", sources)).toBe("");
  expect(ruff("format --diff", sources)).toBe("");
});

test("a view reads as if written by hand", () => {
  const dp = py.imported("pyspark", "pipelines", "dp");
  const query = py.method(py.name("spark"), "sql", [py.block("\nSELECT regexp_extract(code, '\\\\d+') FROM orders\n")]);
  const settings = { name: py.str("main.silver.order_codes"), comment: py.str("The digits of each order's code") };
  expect(
    print(py.define("codes", { decorators: [py.method(dp, "materialized_view", [], settings)] }, [py.returns(query)])),
  ).toBe(
    `from pyspark import pipelines as dp


@dp.materialized_view(
    name="main.silver.order_codes",
    comment="The digits of each order's code",
)
def codes():
    return spark.sql(r"""
SELECT regexp_extract(code, '\\\\d+') FROM orders
""")
`,
  );
});

test("users' own code keeps its meaning, and ruff leaves it alone", () => {
  const code = "# why\nif  x :\n\ty = '''a\n  b\n\n'''\n# fmt: on\nreturn  ( y\n)  # done\n\n";
  const odd = { kind: "verbatim", text: "1 if x  else 2" } as const;
  const source = print(
    py.define("f", { parameters: ["x"] }, [{ kind: "verbatim", text: code }]),
    py.define("g", {}, [{ kind: "verbatim", text: "#nothing yet" }]),
    py.define("h", { parameters: ["x"] }, [py.returns(py.binary(odd, "*", py.literal(5)))]),
  );
  expect(python(`${source}\nimport json\nprint(json.dumps([f(1), g(), h(1)]))`)).toEqual(["a\n  b\n\n", null, 5]);
  const copies = ["", "# only this\n", '#!/usr/bin/python\n"doc"\nimport os,sys\n# fmt: on\nx=1'].map((text) =>
    printCopy("Copy", text),
  );
  expect(ruff("format --diff", [source, ...copies])).toBe("");
  expect(ruff("check", copies)).toBe("");
});
