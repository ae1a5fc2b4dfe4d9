import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { pythonTool } from "../../scripts/python-tools.js";
import { penstock, python, tempFolder, tempProject, writeFiles } from "../support/project.js";
import { BUNDLE, flowgroup, view } from "./projects.js";

// The pipeline has the name of a module in Python's library, and a flowgroup has a dot in its own.
const FILES = {
  ...BUNDLE,
  "lhp.yaml": "name: demo\nwheel: {artifact_volume: '/Volumes/${catalog}/ops/wheels'}",
  "config/pipeline_config.yaml": "{pipeline: email, packaging: wheel, environment: {dependencies: [tides]}}",
  "py/load.py": "def load(spark, parameters):\n    return 'loaded by ' + spark.name",
  "pipelines/a.yaml": flowgroup(
    "email",
    "- {name: l, type: load, source: {type: python, module_path: py/load.py, function_name: load}, target: v}",
    view("t", "", "SELECT * FROM v"),
  ),
  "pipelines/b.yaml": flowgroup("email", view("u", "", "SELECT 2")).replace("email_flows", "v1.2-b"),
};
const DIST = "generated/dev/_wheels/email/dist";

function build(root: string, env = {}) {
  expect(penstock(root, "generate -e dev --strict", env)).toMatchObject({ status: 0 });
  const wheels = readdirSync(join(root, DIST));
  expect(wheels).toHaveLength(1);
  return `${DIST}/${wheels[0]}`;
}

test("pip installs the wheel, and the runner declares the pipeline from it", () => {
  const root = tempProject(FILES);
  const wheel = build(root);
  const read = (path) => parse(readFileSync(join(root, "resources/lhp", path), "utf8"));
  expect(read("email.pipeline.yml").resources.pipelines.email_pipeline.environment.dependencies).toEqual([
    "tides",
    `../../${wheel}`,
  ]);
  expect(read("_wheels.bundle.yml").targets.dev.workspace.artifact_path).toBe("/Volumes/main/ops/wheels");
  expect(readdirSync(join(root, "generated/dev/email"))).toEqual(["p_email_runner.py"]);

  const site = join(root, "site");
  execFileSync(
    pythonTool("python"),
    ["-m", "pip", "install", "--quiet", "--no-index", "--target", site, join(root, wheel)],
    { stdio: "pipe" },
  );
  const program = `
import base64, csv, hashlib, json, runpy, sys, types, zipfile
site, runner, wheel = json.load(sys.stdin)
with zipfile.ZipFile(wheel) as archive:
    *record, _ = csv.reader(archive.read(archive.namelist()[-1]).decode().splitlines())
    digest = lambda name: base64.urlsafe_b64encode(hashlib.sha256(archive.read(name)).digest()).decode().rstrip("=")
    assert [row[:2] for row in record] == [[name, "sha256=" + digest(name)] for name in archive.namelist()[:-1]]
declared = []
dataset = lambda **settings: declared.append
sys.modules["pyspark"] = types.SimpleNamespace(pipelines=types.SimpleNamespace(materialized_view=dataset, temporary_view=dataset))
sys.path.append(site)
runpy.run_path(runner, {"spark": types.SimpleNamespace(name="Spark", sql=str)})
print(json.dumps([function() for function in declared]))`;
  const runner = join(root, "generated/dev/email/p_email_runner.py");
  expect(python(program, [site, runner, join(root, wheel)])).toEqual([
    "loaded by Spark",
    "SELECT * FROM v",
    "SELECT 2",
  ]);
});

test("the same code gives the same bytes anywhere, and other code another name", () => {
  const [here, there] = [tempProject(FILES), tempProject(FILES)];
  const wheel = build(here, { TZ: "Pacific/Kiritimati" });
  expect(build(there, { TZ: "America/Anchorage" })).toBe(wheel);
  expect(readFileSync(join(there, wheel))).toEqual(readFileSync(join(here, wheel)));
  writeFiles(here, { "py/load.py": `${FILES["py/load.py"]} * 2` });
  expect(build(here)).not.toBe(wheel);

  rmSync(join(here, "config/pipeline_config.yaml"));
  penstock(here, "generate -e dev");
  expect(readdirSync(join(here, "generated/dev"))).toEqual(["email"]);
  expect(readdirSync(join(here, "resources/lhp"))).toEqual(["email.pipeline.yml"]);
});

test("inspect-wheel lists and unpacks a wheel, by pipeline or by path", () => {
  const root = tempProject(FILES);
  const wheel = build(root);
  expect(penstock(root, "inspect-wheel email -e dev").stdout).toMatch(/p_email\/email_flows\.py +\d+\n.*5 modules/s);
  const elsewhere = tempFolder();
  expect(penstock(elsewhere, ["inspect-wheel", join(root, wheel), "--extract", "out"]).status).toBe(0);
  expect(readFileSync(join(elsewhere, "out/custom_python_functions/load.py"), "utf8")).toContain("loaded by");
  expect(penstock(root, "inspect-wheel emial")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("`email`"),
  });
});

test("inspect-wheel refuses what is not a sound wheel", () => {
  const empty = new Uint8Array();
  const root = tempFolder({
    "text.whl": "no zip file",
    "plain.whl": zipSync({ "a.py": empty }),
    "climbs.whl": zipSync({ "a-1.dist-info/WHEEL": empty, "../up.py": empty }),
  });
  for (const file of ["text.whl", "plain.whl", "climbs.whl"]) {
    const { status, stderr } = penstock(root, `inspect-wheel ${file} --extract out`);
    expect([status, stderr]).toEqual([1, expect.stringContaining("bad-wheel")]);
  }
  expect(["out", "up.py"].filter((path) => existsSync(join(root, path)))).toEqual([]);
});
