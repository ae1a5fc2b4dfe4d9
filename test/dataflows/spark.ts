// One Spark for many scenarios: each makes a project of its own and runs it in the same worker.
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import glob from "fast-glob";
import { afterAll, expect } from "vitest";
import { compile } from "../../src/compile/compile.js";
import { loadProject } from "../../src/expand/project.js";
import { diskHost } from "../../src/project/host.js";
import { newReader } from "../../src/project/reader.js";
import { query } from "../../src/spark/query.js";
import type { Extras } from "../../src/spark/setup.js";
import { openSpark } from "../../src/spark/spark.js";
import { runStages, type StageOptions } from "../../src/spark/stage.js";
import { tempProject, writeFiles } from "../support/project.js";

type Files = Record<string, string | Uint8Array>;
export type Spark = ReturnType<typeof useSpark>;

export const sorted = <T>(rows: T[]) => rows.toSorted((a, b) => JSON.stringify(a).localeCompare(JSON.stringify(b)));

/** `extras` are all that any scenario needs, so that Spark need not start again. */
export function useSpark(extras: Extras = { requirements: [] }) {
  const real = openSpark({ name: "test" });
  const scratch = mkdtempSync(join(tmpdir(), "penstock-dataflows-"));
  const spark: typeof real = {
    ...real,
    call(sink, needs, ...rest) {
      expect(extras.requirements).toEqual(expect.arrayContaining([...(needs.requirements ?? [])]));
      return real.call(sink, { ...needs, ...extras, root: scratch }, ...rest);
    },
  };
  Object.assign(process.env, { SHOP_TOKEN: "t0ken-of-the-shop", SHOP_PG_PW: "s3cret-pg-pass" });
  afterAll(async () => {
    await spark.close();
    rmSync(scratch, { recursive: true, force: true });
  });

  return (files: Files) => {
    const root = tempProject(files);
    const host = diskHost(root);
    const environment = "dev";

    /** The results by name. */
    async function attempt(stages = "main", options: Partial<StageOptions> = {}) {
      const compilation = compile(host, { environment });
      expect(compilation.diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
      writeFiles(root, Object.fromEntries(compilation.files.map(({ path, content }) => [path, content])));
      const { dataflows, diagnostics } = await runStages(spark, host, compilation, {
        stages: stages.split(","),
        ...options,
      });
      expect(diagnostics.filter(({ span }) => !span)).toEqual([]);
      return Object.fromEntries(dataflows.map((result) => [result.name, result]));
    }

    async function run(stages = "main") {
      const results = await attempt(stages);
      expect(Object.values(results).filter(({ status }) => status === "failed")).toEqual([]);
      return results;
    }

    async function sql(statement: string) {
      const reader = newReader(host);
      const project = loadProject(reader, { environment });
      const found = project && (await query(spark, reader, project, statement));
      expect(reader.diagnostics).toEqual([]);
      return sorted(found?.rows.map((cells) => cells.map((cell) => JSON.parse(cell))) ?? []);
    }

    /** The rows in out/name, sorted, with the framework's columns only if asked. */
    function out(name: string, ...framework: string[]) {
      const texts = glob
        .sync("**/*.json", { cwd: join(root, "out", name), absolute: true })
        .map((file) => readFileSync(file, "utf8"));
      const rows = texts.flatMap((text) => text.split("\n").filter(Boolean)).map((line) => JSON.parse(line));
      const kept = ([key]: [string, unknown]) => !key.startsWith("__") || framework.includes(key);
      return sorted(rows.map((row) => Object.fromEntries(Object.entries(row).filter(kept))));
    }

    const watermarkFile = (name: string) =>
      glob.sync(`.lhp/watermarks/dev/*_${name}_*-*/watermark_value.json`, { cwd: root, absolute: true })[0] ?? "";
    return {
      root,
      attempt,
      run,
      sql,
      out,
      watermarkFile,
      watermark: (name: string) => JSON.parse(readFileSync(watermarkFile(name), "utf8")),
      write: (more: Files) => writeFiles(root, more),
      has: (path: string) => existsSync(join(root, path)),
      log: () => readFileSync(spark.log() ?? "", "utf8"),
    };
  };
}

export const lines = (...rows: object[]) => rows.map((row) => JSON.stringify(row)).join("\n");
