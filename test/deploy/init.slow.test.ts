import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import glob from "fast-glob";
import { expect, test } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { compile, diskHost } from "../../src/index.js";
import { scaffold } from "../../src/scaffold/index.js";
import { tempFolder } from "../support/project.js";

const read = (root: string, path: string) => readFileSync(join(root, path), "utf8");

test.each([true, false])("a new project compiles with no warning in each environment (bundle: %s)", (bundle) => {
  const root = tempFolder();
  expect(scaffold(root, "no", bundle).diagnostics).toEqual([]);
  expect(parse(read(root, "lhp.yaml"), { version: "1.1" })).toMatchObject({ name: "no", compatible_with: "none" });
  expect(existsSync(join(root, "databricks.yml"))).toBe(bundle);
  for (const environment of ["dev", "prod"]) {
    const { diagnostics, files } = compile(diskHost(root), { environment });
    expect(diagnostics).toEqual([]);
    expect(files.map(({ path }) => path)).toEqual([
      ...["bronze", "gold", "silver"].map((layer) => `generated/${environment}/trips/trips_${layer}.py`),
      ...(bundle ? ["resources/lhp/trips.pipeline.yml"] : []),
    ]);
  }
});

test("the editor's settings give each of its YAML files a schema that it meets", () => {
  const root = tempFolder();
  scaffold(root, "shop", true);
  const ajv = new Ajv({ strict: false, code: { optimize: false } });
  const covered = Object.entries(JSON.parse(read(root, ".vscode/settings.json"))["yaml.schemas"]).flatMap(
    ([schema, patterns]) => {
      const definition = JSON.parse(read(root, schema));
      const files = glob.sync(
        patterns.map((pattern) => pattern.replace(/^\//, "")),
        { cwd: root },
      );
      for (const document of files.flatMap((file) => parseAllDocuments(read(root, file)))) {
        expect(ajv.validate(definition, document.toJS()), `${schema}: ${ajv.errorsText()}`).toBe(true);
      }
      return files;
    },
  );
  expect(covered.toSorted()).toEqual(glob.sync("**/*.yaml", { cwd: root }).toSorted());
});

test("files that are there are kept, and .gitignore gains only what it lacks", () => {
  const root = tempFolder({
    "README.md": "mine",
    "databricks.yml": "bundle: {name: mine}",
    ".gitignore": "*.log\n.lhp/",
  });
  expect(scaffold(root, "shop", true).kept).toEqual(["README.md", "databricks.yml"]);
  expect(read(root, "README.md")).toBe("mine");
  expect(read(root, ".gitignore")).toMatch(/^\*\.log\n\.lhp\/\n\.lhp_state\.json\n/);
});

test.each([
  [{ "lhp.yaml": "name: old" }, "shop", "project-exists"],
  [{}, "../shop", "bad-name"],
])("refuses %j with the name %s, and writes nothing", (files, name, code) => {
  const root = tempFolder(files);
  expect(scaffold(root, name, true).diagnostics).toMatchObject([{ code }]);
  expect(glob.sync("**", { cwd: root, dot: true })).toEqual(Object.keys(files));
});
