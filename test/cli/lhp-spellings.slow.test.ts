// Every command and flag of LHP 0.7.4 to 0.9.3, in each of its spellings, runs to success.
import { expect, test } from "vitest";
import { penstock, tempFolder, tempProject } from "../support/project.js";

const view =
  "[{name: w, type: write, write_target: {type: materialized_view, catalog: c, schema: s, table: TABLE, sql: SELECT 1}}]";
const FILES = {
  "lhp.yaml": "name: demo\ncompatible_with: none\nwheel: {artifact_volume: /Volumes/c/s/v}",
  "databricks.yml": "include: [resources/*.yml, resources/lhp/*.yml]",
  ".lhp/profile.yaml": "sandbox: {namespace: kim, pipelines: [p]}",
  "config/pc.yaml": "{pipeline: p, packaging: wheel}",
  "config/jc.yaml": "project_defaults: {timeout_seconds: 60}",
  "pipelines/a.yaml": `{pipeline: p, flowgroup: a, actions: ${view.replace("TABLE", "t")}}`,
  "pipelines/site.yaml": "{use_blueprint: site, parameters: {town: ely}}",
  "blueprints/site.yaml": `{name: site, parameters: [{name: town}], flowgroups: [{pipeline: q, flowgroup: "b_%{town}", actions: ${view.replace("TABLE", "u")}}]}`,
};

/** Each group runs in order, in a project of its own. */
const LINES = {
  global: ["--version", "--help", "-h", "-v info", "--verbose --perf --log-file --no-progress info"],
  generate: [
    "generate -e dev -p p -o out --no-bundle --include-tests -pc config/pc.yaml --dry-run -f -s",
    "generate --env dev --pipeline p --output out --pipeline-config config/pc.yaml --force --show-details",
    "generate --env=dev -pc=config/pc.yaml --no-cleanup --no-state --max-workers 2 --strict",
    "generate -e dev --no-progress --no-format --no-cache --sandbox",
  ],
  validate: [
    "validate",
    "validate -e dev -p p -v --include-tests --max-workers 2 -pc config/pc.yaml -s --strict",
    "validate --env dev --pipeline p --verbose --pipeline-config config/pc.yaml --no-bundle --show-details",
    "validate --no-progress --no-cache --sandbox",
  ],
  dag: [
    "deps",
    "deps -f job -b -j nightly -jc config/jc.yaml -v",
    "deps --format all --bundle-output deploy/jobs --job-name nightly --job-config config/jc.yaml --verbose",
    "dag --format dot,json,text -o out -p p --trust-depends-on --no-cache --max-workers 2",
    "dag --output out --pipeline q --blueprint site --expand-blueprints",
  ],
  state: [
    "generate -e dev",
    "state",
    "state -e dev -p p --orphaned --cleanup --dry-run",
    "state --env dev --pipeline p --stale --regen",
    "state -e dev --new",
    "diff -e dev -p p -s --include-tests --exit-code --no-progress",
    "diff --env dev --pipeline p --show-details",
  ],
  look: [
    "show a -e dev",
    "show --instance pipelines/site.yaml --env dev",
    "info",
    "stats -p p",
    "stats --pipeline p",
    "substitutions -e dev",
    "substitutions --env dev",
    ...["list_presets", "list_templates", "list-presets", "list-templates", "list-blueprints -v"],
    ...["list presets", "list templates", "list blueprints --instances"],
  ],
  wheels: ["generate -e dev -pc config/pc.yaml", "inspect-wheel p -e dev", "inspect-wheel p --env dev --extract out"],
};

test.each(Object.entries(LINES))("%s", (_, lines) => {
  const root = tempProject(FILES);
  const failed = lines.map((line) => ({ line, ...penstock(root, line) })).filter(({ status }) => status !== 0);
  expect(failed.map(({ line, output }) => `${line}: ${output}`)).toEqual([]);
});

test.each(["", " --bundle", " --no-bundle", " --sample --no-git"])("init shop%s", (flags) => {
  const root = tempFolder();
  expect(penstock(root, `init shop${flags}`).status).toBe(0);
  expect(penstock(root, "generate -e dev --strict").status).toBe(0);
});

test.each([
  ["skill install --user --force --name lhp --agent any", "docs/"],
  ["skill update --yes", "docs/"],
  ["skill export --output out", "docs/"],
  ["web --port 1 --no-open --reload --allow-empty", "penstock docs"],
  ["telemetry off", "collects nothing"],
  ["telemetry show --last 3", "collects nothing"],
])("%s answers in one line", (line, answer) => {
  const { status, output } = penstock(tempFolder(), line);
  expect([status, output.trim().split("\n")]).toEqual([0, [expect.stringContaining(answer)]]);
});
