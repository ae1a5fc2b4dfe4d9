import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { pythonTool } from "../../scripts/python-tools.js";
import { compile, locate, memoryHost } from "../../src/index.js";
import { DEFAULT_FILES, python, ROOT, writeFiles } from "./project.js";

/** Compiles a project in memory. */
export function compileFiles(files, options = {}) {
  const host = memoryHost({ ...DEFAULT_FILES, ...files });
  const result = compile(host, { environment: "dev", includeTests: true, ...options });
  const located = locate(host, result.diagnostics);
  const python = result.files.filter(({ path }) => /^generated\/.*\/([^_/][^/]*|__init__)\.py$/.test(path));
  return {
    ...result,
    located,
    faults: [
      ...new Set(
        located.map(
          ({ severity, code, location }) =>
            `${severity} ${code}${location ? ` ${location.file}:${location.line ?? 1}` : ""}`,
        ),
      ),
    ],
    code: Object.fromEntries(python.map(({ path, content }) => [path, String(content)])),
  };
}

/** What real Python makes of each project's generated files: `declared` by "view v" and so on, and every text in them. */
export function declarations(projects) {
  return python(readFileSync(join(ROOT, "test/support/declarations.py"), "utf8"), projects);
}

/** What `ruff format` would change and `ruff check` would say, with ruff's defaults and the platform's globals. */
export function ruffFindings(projects) {
  const folder = mkdtempSync(join(tmpdir(), "penstock-ruff-"));
  try {
    for (const [index, files] of projects.entries()) writeFiles(join(folder, `project_${index}`), files);
    const common = ["--isolated", "--no-cache", "--quiet", "--target-version", "py310"];
    const commands = [
      ["format", "--diff"],
      ["check", "--config", 'builtins=["spark","dbutils"]'],
    ];
    const results = commands.map((args) =>
      spawnSync(pythonTool("ruff"), [...args, ...common, "."], { cwd: folder, encoding: "utf8" }),
    );
    return results
      .map(({ status, stdout, stderr, error }) => (status === 0 ? "" : `${stdout}${stderr}${error ?? ""}`))
      .join("");
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/**
 * Makes a test of each example in a YAML file. An example has a `name`, and:
 *   actions    the text under `actions:` in pipelines/a.yaml, whose first line is line 4
 *   header     more keys for that flowgroup, after its actions
 *   files      other files, by path
 *   faults     every diagnostic, as "severity code path:line"; by default, none
 *   says       texts that the messages, hints and notes hold
 *   declares   settings by declaration, as a subset; null means absent
 *   holds      texts, by generated file
 */
export function testExamples(file: string | URL) {
  const examples = parse(readFileSync(file, "utf8"), { merge: true });
  let results = [];
  let loaded = [];
  beforeAll(() => {
    results = examples.map(({ actions, header = "", files }) =>
      compileFiles({
        ...(actions && { "pipelines/a.yaml": `pipeline: p\nflowgroup: a\nactions:\n${actions}\n${header}` }),
        ...files,
      }),
    );
    loaded = declarations(results.map(({ code }) => code));
  });

  for (const [index, { name, faults = [], says = [], declares = {}, holds = {} }] of examples.entries()) {
    test(name, () => {
      const { located, files } = results[index];
      const said = located
        .flatMap(({ message, hint, notes }) => [
          message,
          hint,
          ...notes.map((note) => `${note.message} ${note.location?.file}:${note.location?.line}`),
        ])
        .join("\n");
      expect(results[index].faults.toSorted(), said).toEqual(faults.toSorted());
      for (const text of says) expect(said).toContain(text);
      if (faults.some((fault) => fault.startsWith("error"))) return;

      const { declared, error } = loaded[index];
      expect(error).toBeUndefined();
      for (const [key, settings] of Object.entries(declares)) {
        if (settings === null) expect(declared[key]).toBeUndefined();
        else expect(Object.keys(declared)).toContain(key);
        for (const [setting, value] of Object.entries(settings ?? {}))
          expect(declared[key][setting] ?? null, `${key}: ${setting}`).toEqual(value);
      }
      for (const [path, texts] of Object.entries(holds)) {
        for (const text of texts) expect(String(files.find((each) => each.path === path)?.content)).toContain(text);
      }
    });
  }

  test("ruff leaves the code of these examples alone", () => {
    expect(
      ruffFindings(
        results.filter(({ faults }) => !faults.some((fault) => fault.startsWith("error"))).map(({ code }) => code),
      ),
    ).toBe("");
  });
}
