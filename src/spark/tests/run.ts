import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Compilation } from "../../compile/types.js";
import { type Diagnostic, fails, report } from "../../diagnostics/diagnostic.js";
import { within } from "../../diagnostics/span.js";
import { didYouMean, plural } from "../../diagnostics/suggest.js";
import { datasetKey, type Pipeline } from "../../model/pipeline.js";
import type { Host } from "../../project/host.js";
import { newReader, type Reader } from "../../project/reader.js";
import { blame } from "../blame.js";
import { writeCode } from "../local.js";
import { type Answer, localSettings, needsOf, requestFor, type TableResult } from "../request.js";
import type { Spark } from "../spark.js";
import { give, type Inputs, writeRows } from "./given.js";
import type { Batch, Test } from "./read.js";

export interface TestResult {
  readonly name: string;
  readonly file: string;
  readonly passed: boolean;
  readonly seconds: number;
  readonly diagnostics: readonly Diagnostic[];
}

/** What runtime/penstock_runtime/expect.py found in one expected dataset. Rows are JSON text. */
interface Found {
  readonly count: number | null;
  readonly missing: readonly string[];
  readonly unexpected: readonly string[];
}

/** Compiling a query, and splitting it up, take longer than a test's rows do. */
const FOR_FEW_ROWS = { "spark.sql.codegen.wholeStage": false, "spark.sql.shuffle.partitions": 1 };

/** Runs one test on a copy of the compilation's code, in a warehouse of its own. The project is not touched. */
export async function runTest(spark: Spark, host: Host, compilation: Compilation, test: Test): Promise<TestResult> {
  const started = performance.now();
  const reader = newReader(host);
  const folder = mkdtempSync(join(tmpdir(), "penstock-test-"));
  try {
    await runBatches(spark, reader, compilation, test, folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  const { diagnostics } = reader;
  const seconds = Math.round(performance.now() - started) / 1000;
  return { name: test.name, file: test.span.file, passed: !fails(diagnostics), seconds, diagnostics };
}

async function runBatches(spark: Spark, reader: Reader, compilation: Compilation, test: Test, folder: string) {
  const { project, pipelines } = compilation;
  if (!project) throw new Error("a test needs a project");
  const folderOf = (pipeline: Pipeline): string => writeCode(pipeline, join(folder, "code"));
  const settings = localSettings(reader, project);
  const local = { ...settings, configuration: { ...FOR_FEW_ROWS, ...settings.configuration, ...test.configuration } };
  const base = requestFor(reader, { project, pipelines, local, folderOf, isSelected: () => true });
  const inputs: Inputs = { folder: join(folder, "given"), tables: {}, views: {} };

  for (const [index, batch] of test.batches.entries()) {
    for (const given of batch.given) give(reader, inputs, given, index + 1);
    if (fails(reader.diagnostics)) return;
    const request = {
      ...base,
      warehouse: join(folder, "warehouse"),
      onDemand: true,
      maxRows: undefined,
      tables: { ...base.tables, ...inputs.tables },
      pipelines: base.pipelines.map((each) => ({ ...each, givenViews: inputs.views[each.name] ?? {} })),
      run: batch.run.map(({ name, pipeline }) => ({ name, pipeline })),
      expect: batch.expect.map(({ name, pipeline, rows, count }, at) => ({
        name,
        pipeline,
        counted: count !== undefined,
        file: rows && writeRows(join(folder, "expected", `${index}-${at}.jsonl`), rows),
        columns: [...new Set(rows?.flatMap(Object.keys))],
      })),
    };
    const needs = needsOf(reader.host.root, local, pipelines);
    const answer = await spark.call<Answer & { found: (Found | null)[] }>(reader, needs, "expect", request);
    if (!answer) return;
    const faults = answer.faults.map((fault) => {
      const named = [...batch.expect, ...batch.run].find(({ name }) => name === fault.expectation);
      const blamed = blame(fault, pipelines, base);
      const hint =
        fault.code === "no-local-data" ? "give it rows under `given`, or a `schema` if it has none" : blamed.hint;
      return { ...blamed, hint, span: blamed.span ?? named?.span ?? batch.span };
    });
    judge(reader, batch, faults, answer.tables, answer.found);
  }
}

function judge(reader: Reader, batch: Batch, faults: Diagnostic[], tables: Answer["tables"], found: (Found | null)[]) {
  const { error } = batch;
  const errors = faults.filter(({ severity }) => severity === "error");
  reader.diagnostics.push(
    ...faults.filter((fault) => !(error && errors.includes(fault) && fault.message.includes(error))),
  );
  if (error && !errors.some(({ message }) => message.includes(error))) {
    const outcome = errors.length > 0 ? "failed in another way" : "succeeded";
    report(reader, "test-failed", within(batch.span, "error"), `the update should fail with this text, but ${outcome}`);
  }
  for (const [index, expected] of batch.expect.entries()) {
    const { name, span, count, failed_rules } = expected;
    const actual = found[index];
    const result = tables.find((each) => datasetKey(each.name) === datasetKey(name));
    if (failed_rules) judgeRules(reader, expected, failed_rules, result);
    if (!actual) {
      if ((expected.rows || count !== undefined) && !fails(reader.diagnostics)) {
        report(reader, "test-failed", span, `\`${name}\` was not updated, so its rows cannot be compared`);
      }
      continue;
    }
    if (count !== undefined && actual.count !== count) {
      report(reader, "test-failed", span, `\`${name}\` should have ${plural(count, "row")}, but has ${actual.count}`);
    }
    const lines = [...actual.missing.map((row) => `- ${row}`), ...actual.unexpected.map((row) => `+ ${row}`)];
    if (lines.length === 0) continue;
    const notes = lines.sort((a, b) => a.slice(2).localeCompare(b.slice(2))).map((message) => ({ message }));
    report(reader, "test-failed", span, `the rows of \`${name}\` differ (- expected, + found)`, { notes });
  }
}

function judgeRules(
  reader: Reader,
  { name, span }: Batch["expect"][0],
  wanted: Record<string, number>,
  of?: TableResult,
) {
  const failed = new Map<string, number>();
  for (const rule of of?.rules ?? []) failed.set(rule.name, (failed.get(rule.name) ?? 0) + rule.failed);
  if (fails(reader.diagnostics) && of?.status !== "succeeded") return;
  for (const rule of new Set([...Object.keys(wanted), ...failed.keys()])) {
    const [count, expected] = [failed.get(rule), wanted[rule] ?? 0];
    const at = within(span, "failed_rules", rule);
    if (count === undefined) {
      report(reader, "bad-test", at, `no rule \`${rule}\` leads into \`${name}\``, didYouMean(rule, failed.keys()));
    } else if (count !== expected) {
      report(
        reader,
        "test-failed",
        at,
        `\`${rule}\` should fail for ${plural(expected, "row")}, but fails for ${count}`,
      );
    }
  }
}
