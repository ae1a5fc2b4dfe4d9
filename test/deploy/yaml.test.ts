import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { printYaml } from "../../src/deploy/yaml.js";
import { ExactNumber } from "../../src/model/values.js";
import { python } from "../support/project.js";

test("prints block style, quoting only what needs it", () => {
  const data = { a: [{ path: "../x/**", on: "no" }, [1, new ExactNumber("1.0")]], b: {}, c: [], d: "${var.x}" };
  expect(printYaml("one\ntwo", data)).toBe(
    '# one\n# two\na:\n  - path: ../x/**\n    "on": "no"\n  - - 1\n    - 1.0\nb: {}\nc: []\nd: ${var.x}\n',
  );
});

test("YAML 1.1 and 1.2 readers get back the same data", () => {
  const tricky = "y|No|null|~|010|0o7|1e3|e5|1_000|12:30|2024-01-01|<<|=|a: b|a #b|a |.inf|-|\x85|\u2028|".split("|");
  const text = fc.oneof(fc.constantFrom(...tricky, "k".repeat(1100)), fc.string(), fc.string({ unit: "binary" }));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(text, fc.integer(), fc.constantFrom(null, true, 1e21, 1e-7, -0.5)),
      fc.array(tie("value"), { maxLength: 3 }),
      fc.dictionary(text, tie("value"), { maxKeys: 3, noNullPrototype: true }),
    ),
  }));
  const samples = fc.sample(fc.tuple(text, value), { seed: 1, numRuns: 200 });
  const printed = samples.map(([header, data]) => printYaml(header, data));
  const wanted = samples.map(([, data]) => data);
  expect(printed.map((each) => parse(each))).toEqual(wanted);
  const program = "import json, sys, yaml; print(json.dumps([yaml.safe_load(t) for t in json.load(sys.stdin)]))";
  expect(python(program, printed)).toEqual(wanted);
});
