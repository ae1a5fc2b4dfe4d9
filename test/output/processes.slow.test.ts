import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { compile, diskHost, generate } from "../../src/index.js";
import { PENSTOCK, penstock, ROOT, tempProject, writeFiles } from "../support/project.js";
import { contents, view } from "./support.js";

const INTERRUPT = ["--require", join(ROOT, "test/output/interrupt.cjs")];
const GENERATE = [PENSTOCK, "generate", "-e", "dev"];
const cold = (root) =>
  Object.fromEntries(compile(diskHost(root), { environment: "dev" }).files.map(({ path, content }) => [path, content]));
const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });

/** A generated project in which one file is about to change, one to go, and one to come in a new folder. */
async function editedProject() {
  const root = tempProject({ "pipelines/a.yaml": view("p", "a"), "pipelines/b.yaml": view("q", "b") });
  await generate(root, { environment: "dev" });
  writeFiles(root, {
    "pipelines/a.yaml": view("p", "a", "SELECT 2"),
    "pipelines/c.yaml": view("r", "c", `SELECT '${"long ".repeat(1000)}'`),
  });
  rmSync(join(root, "pipelines/b.yaml"));
  return root;
}

function start(root, args, env = {}) {
  const child = spawn(process.execPath, args, { cwd: root, env: { ...process.env, NO_COLOR: "1", ...env } });
  const run = { child, output: "", exit: once(child, "close") };
  for (const stream of [child.stdout, child.stderr]) {
    stream.on("data", (chunk) => {
      run.output += chunk;
    });
  }
  onTestFinished(() => void child.kill("SIGKILL"));
  return run;
}

test("after kill -9 at any step, every file is whole and the next run gives the right output", async () => {
  let kills = 0;
  for (let step = 1; ; step++) {
    const root = await editedProject();
    const [before, after] = [contents(root), cold(root)];
    const env = { ...process.env, SIGNAL: "SIGKILL", AT_CHANGE: String(step) };
    if (spawnSync(process.execPath, [...INTERRUPT, ...GENERATE], { cwd: root, env }).signal === null) break;
    kills++;
    for (const [path, text] of Object.entries(contents(root)))
      expect([before[path], after[path]], `${path}, step ${step}`).toContain(text);
    expect(await generate(root, { environment: "dev" })).toMatchObject({ ok: true });
    expect(contents(root), `step ${step}`).toEqual(after);
  }
  expect(kills).toBeGreaterThan(10);
});

test("when the disk takes no more, nothing changes", async () => {
  const root = await editedProject();
  const before = contents(root, "all");
  const full = spawnSync("bash", ["-c", 'ulimit -f 2; exec "$@"', "bash", process.execPath, ...GENERATE], {
    cwd: root,
    encoding: "utf8",
  });
  expect(full.stderr).toContain("error[cannot-write]");
  expect(full.status).toBe(1);
  expect(contents(root, "all")).toEqual(before);
  expect(penstock(root, "generate -e dev").status).toBe(0);
  expect(contents(root)).toEqual(cold(root));
});

test.each(["SIGCONT", "SIGKILL"])("a second run waits for the first, until that gets %s", async (signal) => {
  const root = await editedProject();
  const first = start(root, [...INTERRUPT, ...GENERATE], { SIGNAL: "SIGSTOP", AT_CHANGE: "6" });
  await eventually(() => expect(first.output).toContain("interrupted"));
  const before = contents(root);
  const second = start(root, GENERATE);
  await eventually(() => expect(second.output).toContain("Waiting for another run"));
  expect(contents(root)).toEqual(before);
  first.child.kill(signal);
  expect((await second.exit)[0]).toBe(0);
  expect(contents(root)).toEqual(cold(root));
});

test("of several runs at once, one does the work", async () => {
  const root = await editedProject();
  const runs = [1, 2, 3, 4].map(() => start(root, GENERATE));
  expect((await Promise.all(runs.map(({ exit }) => exit))).map(([status]) => status)).toEqual([0, 0, 0, 0]);
  expect(runs.filter(({ output }) => output.includes("all up to date"))).toHaveLength(3);
  expect(contents(root)).toEqual(cold(root));
});

test("--watch follows edits, faults, new folders and the files that flowgroups name", async () => {
  const root = tempProject({ "pipelines/a.yaml": view("p", "a"), "queries/q.sql": "SELECT 3" });
  const run = start(root, [...GENERATE, "--watch"]);
  await eventually(() => expect(run.output).toContain("Watching"));
  const follows = async (files, text) => {
    writeFiles(root, files);
    await eventually(() => expect(Object.values(contents(root, ["generated"])).join() + run.output).toContain(text));
  };
  await follows({ "pipelines/a.yaml": "actions: [" }, "error[bad-syntax]");
  await follows({ "pipelines/a.yaml": view("p", "a", "SELECT 2") }, "SELECT 2");
  await follows({ "pipelines/new/b.yaml": view("p", "b", "queries/q.sql").replace("sql:", "sql_path:") }, "SELECT 3");
  await follows({ "queries/q.sql": "SELECT 4" }, "SELECT 4");
});
