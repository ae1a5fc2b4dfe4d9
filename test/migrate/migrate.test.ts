import { chmodSync, lstatSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { locate, memoryHost, migrate } from "../../src/index.js";
import { DEFAULT_FILES, penstock, tempProject } from "../support/project.js";

const SAMPLES = parse(readFileSync(new URL("samples.yaml", import.meta.url), "utf8"));

const SAVED_AS = {
  "as it is": (text) => Buffer.from(text),
  "with CRLF and a mark": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "as UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
};
const saved = (files, save) => Object.fromEntries(Object.entries(files).map(([path, text]) => [path, save(text)]));
const shown = (files) => saved(files, (bytes) => Buffer.from(bytes).toString("latin1"));

describe.each(SAMPLES)("$name", ({ files, after, from, left = [] }) => {
  test.each(Object.entries(SAVED_AS))("%s", (_, save) => {
    const host = memoryHost(saved({ ...DEFAULT_FILES, ...files }, save));
    const migration = migrate(host, { from });
    const migrated = memoryHost(migration.files, host);
    const places = locate(migrated, migration.diagnostics).map(({ location, message }) =>
      location ? `${location.file}:${location.line}` : message,
    );
    expect(places.sort()).toEqual(left);
    expect(shown(migration.files)).toEqual(shown(saved(after, save)));
    expect(migrate(migrated, { from }).files).toEqual({});
  });
});

const OLD = `pipeline: p
flowgroup: a
actions:
  - {name: w, type: write, write_target: {type: materialized_view, database: "{catalog}.s", table: t, sql: SELECT 1}}
`;
const NEW = OLD.replace("{catalog}", "$${catalog}");

test("each line keeps its own end in a file that mixes them", () => {
  const mixed = (text) => text.replace("p\n", "p\r\n").replace("}}\n", "}}\r\n");
  const { files } = migrate(memoryHost({ ...DEFAULT_FILES, "pipelines/a.yaml": mixed(OLD) }));
  expect(shown(files)).toEqual({ "pipelines/a.yaml": mixed(NEW) });
});

test("a project that does not compile is left alone, and one broken environment is named", () => {
  const project = { ...DEFAULT_FILES, "pipelines/a.yaml": OLD.replace("SELECT 1", '"SELECT ${nil}"') };
  const refused = migrate(memoryHost(project), { from: "0.9.3" });
  expect(refused.files).toEqual({});
  expect(refused.diagnostics.map(({ code }) => code)).toEqual(["unknown-token", "not-migrated"]);

  const partly = migrate(memoryHost({ ...project, "substitutions/prod.yaml": "prod: {catalog: c, nil: 0}" }));
  expect(Object.keys(partly.files)).toEqual(["pipelines/a.yaml"]);
  expect(partly.diagnostics.map(({ message }) => message)).toEqual([expect.stringContaining("`dev` has 1 error")]);
});

test("the command shows a patch for --dry-run, and otherwise writes through links and keeps modes", () => {
  const root = tempProject({ "kept/a.yaml": OLD, "pipelines/.keep": "" });
  const [real, link] = [join(root, "kept/a.yaml"), join(root, "pipelines/a.yaml")];
  symlinkSync(real, link);
  chmodSync(real, 0o640);
  expect(penstock(root, "migrate --dry-run").stdout).toMatch(/^\+ .*"\$\{catalog\}\.s"/m);
  expect(readFileSync(real, "utf8")).toBe(OLD);
  expect(penstock(root, "migrate").status).toBe(0);
  expect([readFileSync(real, "utf8"), lstatSync(link).isSymbolicLink(), statSync(real).mode & 0o777]).toEqual([
    NEW,
    true,
    0o640,
  ]);
  expect(penstock(root, "migrate --from 1.0").status).toBe(2);
});
