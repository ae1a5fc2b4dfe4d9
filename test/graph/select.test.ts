import { execFileSync } from "node:child_process";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { dag, diskHost } from "../../src/index.js";
import { selectPipelines } from "../../src/inspect/graph.js";
import { DEFAULT_FILES, penstock, tempFolder, tempProject, writeFiles } from "../support/project.js";
import { dagOf, shop, view } from "./project.js";

const namesIn = ({ graph }) =>
  graph.flowgroups
    .map(({ name }) => name)
    .sort()
    .join(" ");

test.each([
  ["silver", "orders stock"],
  ["silver.Orders", "orders"],
  ["s.totals", "totals"],
  ["orders+", "orders totals"],
  ["+orders", "orders raw"],
  ["raw+1", "orders raw stock"],
  ["1+totals", "orders totals"],
  ["+stock+", "raw stock"],
  ["*t*s", "totals"],
  ["st?ck gold", "stock totals"],
  ["+totals,pipeline:silver", "orders"],
  ["path:pipelines/silver/", "orders stock"],
  ["./pipelines/**/raw.yaml+1", "orders raw stock"],
  ["source:in.feed", "raw"],
  ["job:late", "orders stock totals"],
])("--select %s", (terms, expected) => {
  const result = dagOf(shop({ bronze: "early", silver: "late", gold: "late" }), { select: [terms], formats: [] });
  expect(namesIn(result)).toBe(expected);
});

test.each([
  ["ordres+", "did you mean `orders`?"],
  ["pth:pipelines", "did you mean `path`?"],
  ["+", "write a name, as in `orders+`"],
])("--select %s is refused", (terms, hint) => {
  expect(dagOf(shop(), { select: [terms] })).toMatchObject({
    files: [],
    diagnostics: [{ code: "bad-selector", hint }],
  });
});

test("changed: picks what compiles differently, wherever the edit was", () => {
  const top = tempFolder();
  const root = join(top, "my project");
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=a", "-c", "user.email=a@example.com", ...args], { cwd: top });
  const files = {
    ...DEFAULT_FILES,
    ...shop(),
    "pipelines/silver/stock.yaml": view("silver", "stock", "${catalog}.s.raw"),
    "databricks.yml": "include: [resources/lhp/*.yml]",
  };
  writeFiles(root, files);
  git("init", "--quiet");
  git("add", ".");
  git("commit", "--quiet", "--no-gpg-sign", "--message", "first");
  const changed = (ref = "HEAD") =>
    dag(diskHost(root), { environment: "dev", formats: [], select: [`changed:${ref}`] });

  writeFiles(root, { "pipelines/gold/totals.yaml": `# A comment\n---\n${files["pipelines/gold/totals.yaml"]}` });
  expect(namesIn(changed())).toBe("");
  writeFiles(root, {
    "substitutions/dev.yaml": "dev: {catalog: c}",
    "pipelines/new.yaml": view("gold", "new", "e.x.y"),
  });
  expect(namesIn(changed())).toBe("new stock");
  rmSync(join(root, "pipelines/silver/stock.yaml"));
  expect(namesIn(changed())).toBe("new orders");
  writeFiles(root, { "config/pipeline_config.yaml": "pipeline: bronze\nchannel: PREVIEW" });
  expect(selectPipelines(diskHost(root), { environment: "dev" }, ["changed:HEAD"]).pipelines).toContain("bronze");
  expect(changed("--help").diagnostics).toMatchObject([{ code: "bad-selector" }]);
});

test("generate and validate work on the pipelines of what is selected", () => {
  const root = tempProject(shop());
  expect(penstock(root, "generate -e dev --select orders+").status).toBe(0);
  expect(readdirSync(join(root, "generated/dev"))).toEqual(["gold", "silver"]);
  expect(penstock(root, "validate --select +stock").stdout).toContain("3 flowgroups in 2 pipelines");
});
