// Exactly once, with real processes and real databases.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "libsql";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { freePort, startPostgres } from "../support/postgres.js";
import { PENSTOCK, writeFiles } from "../support/project.js";
import { gate, LEADS, sidecar } from "./support.js";

let postgres: Awaited<ReturnType<typeof startPostgres>>;
beforeAll(async () => {
  postgres = await startPostgres();
  vi.stubEnv("PENSTOCK_POSTGRES_URL", postgres.url);
});
afterAll(async () => {
  vi.unstubAllEnvs();
  await postgres?.stop();
});

const PATIENCE = { timeout: 300_000, interval: 20 };

function worker(root: string, args: string, crashAt = 0) {
  const words = ["--require", join(import.meta.dirname, "crash.cjs"), PENSTOCK, "intake", ...args.split(" ")];
  const child = spawn(process.execPath, words, { cwd: root, env: { ...process.env, CRASH_AT: `${crashAt}` } });
  onTestFinished(() => void child.kill("SIGKILL"));
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  return { child, output: () => output, ended: once(child, "close").then(([code, signal]) => signal ?? code) };
}

const rowsOf = (name: string, count = 2) => Array.from({ length: count }, (_, at) => `${name}-${at}`);
const fileOf = (name: string, count = 2) =>
  `Name,Email,LeadScore\n${rowsOf(name, count)
    .map((row) => `${row},a@b.c,1\n`)
    .join("")}`;

/** A pipeline takes files away from the landing folder, so what is missing there may well have been delivered. */
function consume(intake) {
  mkdirSync(join(intake.dir, "taken"), { recursive: true });
  for (const name of intake.list("landing/leads")) {
    renameSync(join(intake.dir, "landing/leads", name), join(intake.dir, "taken", `${intake.list("taken").length}`));
  }
}

async function delivered(intake, target: string, table: string): Promise<string[]> {
  if (target === "postgres")
    return (await postgres.query(`SELECT "Name" FROM ${table}`)).map(({ Name }) => Name).sort();
  if (target === "sqlite")
    return new Sqlite(join(intake.dir, "intake.db"))
      .prepare(`SELECT Name FROM ${table}`)
      .all()
      .map(({ Name }) => Name)
      .sort();
  consume(intake);
  return intake
    .list("taken")
    .flatMap((name) => intake.read(`taken/${name}`).match(/^[^,]+(?=,a@)/gm))
    .sort();
}

function expectSettled(intake, counts: { Loaded?: number; ValidationFailed?: number }) {
  const found = {};
  for (const { status } of intake.status()) found[status] = (found[status] ?? 0) + 1;
  expect(found).toEqual(counts);
  expect([".work", "incoming", "processing_loading"].flatMap(intake.list)).toEqual([]);
}

const recordCount = (intake) =>
  readdirSync(join(intake.root, ".lhp/runs")).filter((name) => name.endsWith(".json")).length;

/** Kills a worker at its first change, its second, and so on until one gets through. Gives how many were killed. */
async function atEveryStep(trial: (step: number) => Promise<unknown>) {
  for (let step = 1; ; step += 2) {
    const ends = await Promise.all([trial(step), trial(step + 1)]);
    if (ends[1] !== "SIGKILL") return step;
  }
}

test.each([
  ["landing", "run"],
  ["sqlite", "load"],
  ["postgres", "load"],
])("kill -9 at every step of a load to %s loses and doubles nothing", async (target, command) => {
  const killed = await atEveryStep(async (step) => {
    const intake = gate();
    const table = target === "landing" ? "leads" : `step_${step}`;
    intake.drop("a.csv", fileOf("a"), sidecar({ load_target_type: target, load_target_destination: table }));
    if (command === "load") await intake.run(["validate"]);
    const end = await worker(intake.root, command, step).ended;
    expect(intake.status()).toHaveLength(1);
    consume(intake);
    await intake.run();
    expectSettled(intake, { Loaded: 1 });
    expect(await delivered(intake, target, table)).toEqual(rowsOf("a"));
    expect([intake.read("archive/success/a.csv"), recordCount(intake)]).toEqual([fileOf("a"), 1]);
    return end;
  });
  expect(killed).toBeGreaterThan(12);
});

test("kill -9 at every step of an upload, which is then made again, loads the file once", async () => {
  const killed = await atEveryStep(async (step) => {
    const intake = gate();
    writeFiles(intake.root, { "a.csv": LEADS });
    const end = await worker(intake.root, "upload a.csv --department sales", step).ended;
    await intake.upload(LEADS);
    await intake.run();
    expectSettled(intake, { Loaded: 1 });
    expect(intake.list("landing/sales_leads_table")).toHaveLength(1);
    return end;
  });
  expect(killed).toBeGreaterThan(12);
});

test("kill -9 at every step of a retry keeps the file", async () => {
  const killed = await atEveryStep(async (step) => {
    const intake = gate();
    intake.drop("a.csv", "Name\nAl\n");
    await intake.run();
    const end = await worker(intake.root, "retry", step).ended;
    await intake.run();
    expectSettled(intake, { ValidationFailed: 1 });
    expect(intake.read("archive/failed/a.csv")).toBe("Name\nAl\n");
    return end;
  });
  expect(killed).toBeGreaterThan(6);
});

test("workers that race, die and take over from each other load every file once", async () => {
  const intake = gate();
  const targets = ["landing", "sqlite", "postgres"];
  const names = Array.from({ length: 150 }, (_, at) => `f${at}`);
  names.forEach((name, at) => {
    intake.drop(
      `${name}.csv`,
      at % 10 === 9 ? "Name\nAl\n" : fileOf(name),
      sidecar({ load_target_type: targets[at % 3] }),
    );
  });
  const lane = async (first: number) => {
    for (let crashAt = first; ; crashAt += 97) {
      const { ended, output } = worker(intake.root, "run", crashAt);
      if ((await ended) === "SIGKILL") continue;
      return expect(output()).not.toMatch(/bug|error\[/);
    }
  };
  await Promise.all([11, 37, 64, 150].map(lane));
  await intake.run();
  expectSettled(intake, { Loaded: 135, ValidationFailed: 15 });
  expect(recordCount(intake)).toBe(150);
  for (const [lane, target] of targets.entries()) {
    const expected = names.filter((_, at) => at % 3 === lane && at % 10 !== 9).flatMap((name) => rowsOf(name));
    expect(await delivered(intake, target, "leads")).toEqual(expected.sort());
  }
});

test("a worker that is killed inside its transaction leaves no rows, and a live one is left alone", async () => {
  const intake = gate();
  await postgres.query(`CREATE TABLE held ("Name" text, "Email" text, "LeadScore" text);
    CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      WHILE NEW."Name" = 'a-2500' AND NOT EXISTS (SELECT FROM go) LOOP PERFORM pg_sleep(0.05); END LOOP; RETURN NEW; END $$;
    CREATE TABLE go (); CREATE TRIGGER hold BEFORE INSERT ON held FOR EACH ROW EXECUTE FUNCTION hold()`);
  intake.drop("a.csv", fileOf("a", 3000), sidecar({ load_target_type: "postgres", load_target_destination: "held" }));
  const { child, ended } = worker(intake.root, "run");
  await vi.waitFor(
    async () =>
      expect(await postgres.query("SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep'")).toHaveLength(1),
    PATIENCE,
  );
  expect((await intake.run()).jobs).toEqual([]);
  child.kill("SIGKILL");
  await ended;
  await postgres.query("INSERT INTO go DEFAULT VALUES");
  expect(await delivered(intake, "postgres", "held")).toEqual([]);
  await intake.run();
  expect(await delivered(intake, "postgres", "held")).toEqual(rowsOf("a", 3000).sort());
});

test("PostgreSQL gets typed columns; while it is down the job fails, with no password, and can be retried", async () => {
  const intake = gate({ columns: { n: { type: "decimal(20,2)" }, day: { date_format: "dd/MM/yyyy" } } });
  const context = sidecar({ load_target_type: "postgresql", load_target_destination: "typed" });
  intake.drop("a.csv", 'n,day,"x""; --"\n123456789012345678.90,02/01/2024,\'); DROP TABLE typed; --\n', context);
  vi.stubEnv("PENSTOCK_POSTGRES_URL", postgres.url.replace(`:${postgres.port}/`, `:${await freePort()}/`));
  expect((await intake.run()).jobs).toMatchObject([
    { status: "LoadFailed", error: expect.stringContaining("ECONNREFUSED") },
  ]);
  vi.stubEnv("PENSTOCK_POSTGRES_URL", postgres.url);
  await intake.retry();
  await intake.run();
  expect(await postgres.query(`SELECT n + 1 AS n, (day + 1)::text AS day, "x""; --" AS x, _job_id FROM typed`)).toEqual(
    [{ n: "123456789012345679.90", day: "2024-01-03", x: "'); DROP TABLE typed; --", _job_id: context.job_id }],
  );
  const kept = readdirSync(intake.root, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".json"));
  expect(kept.map((path) => readFileSync(join(intake.root, path), "utf8")).join()).not.toContain(postgres.password);
});

test("--watch takes files as they come, waits for data that follows its sidecar, and stops when asked", async () => {
  const intake = gate();
  intake.drop("late.csv", undefined);
  const { child, ended, output } = worker(intake.root, "run --watch");
  await vi.waitFor(() => expect(output()).toContain("Watching"), PATIENCE);
  writeFiles(intake.root, { "late.csv": LEADS });
  renameSync(join(intake.root, "late.csv"), join(intake.dir, "incoming/late.csv"));
  await vi.waitFor(() => expect(output()).toContain("1 succeeded"), PATIENCE);
  child.kill("SIGINT");
  expect(await ended).toBe(0);
  expect(intake.read("landing/leads/late.csv")).toBe(LEADS);
});
