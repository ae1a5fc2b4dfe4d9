import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { loadProject } from "../../src/expand/project.js";
import { compile, diskHost, generate, locate } from "../../src/index.js";
import { newReader } from "../../src/project/reader.js";
import { findJava } from "../../src/spark/prerequisites.js";
import { PROFILES } from "../../src/spark/profiles.js";
import { query, rowsAsJson } from "../../src/spark/query.js";
import { type RunOptions, runPipelines } from "../../src/spark/run.js";
import { setUp } from "../../src/spark/setup.js";
import type { Spark } from "../../src/spark/spark.js";
import { freePort } from "../support/postgres.js";

/** As `penstock run`, on a Spark that is already warm. Faults are `code file:line message`. */
export async function run(spark: Spark, root: string, options: RunOptions = {}) {
  const generated = await generate(root, { environment: "dev" });
  expect(generated.diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  const host = diskHost(root);
  const result = await runPipelines(spark, host, compile(host, { environment: "dev" }), options);
  const faults = locate(host, result.diagnostics).map(
    ({ code, location, message }) => `${code} ${location?.file}:${location?.line} ${message}`,
  );
  const by = <T>(value: (table: (typeof result.tables)[0]) => T) =>
    Object.fromEntries(result.tables.map((table) => [table.name.split(".").at(-1), value(table)]));
  return { ...result, faults, written: by((table) => table.rowsWritten), statuses: by((table) => table.status) };
}

export async function sql(spark: Spark, root: string, statement: string) {
  const reader = newReader(diskHost(root));
  const project = loadProject(reader, { environment: "dev" });
  const rows = project && (await query(spark, reader, project, statement));
  expect(reader.diagnostics).toEqual([]);
  return rows && JSON.parse(rowsAsJson(rows));
}

export async function runtime(jars: string[] = []) {
  const sink = { diagnostics: [] };
  const ready = await setUp(sink, PROFILES.delta, { jars });
  if (!ready) throw new Error(JSON.stringify(sink.diagnostics));
  return ready;
}

export function untilSaid(child: ChildProcess, words: RegExp) {
  return new Promise<void>((ready, fail) => {
    let said = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream?.on("data", (text) => {
        said += text;
        if (words.test(said)) ready();
      });
    }
    child.on("error", fail).on("exit", () => fail(new Error(said)));
  });
}

/** A process that is killed, with its children, when the test ends. */
export function background(command: string, args: string[], cwd: string, env: Record<string, string> = {}) {
  const child = spawn(command, args, { cwd, env: { ...process.env, NO_COLOR: "1", ...env }, detached: true });
  const closed = once(child, "close");
  child.stdout.resume();
  child.stderr.resume();
  const kill = async () => {
    if (child.pid && child.exitCode === null && child.signalCode === null) process.kill(-child.pid, "SIGKILL");
    await closed;
  };
  onTestFinished(kill);
  return { child, kill, closed };
}

function serverFolder() {
  const folder = mkdtempSync(join(tmpdir(), "penstock-server-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

const QUICK_JVM = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];

/** A standalone master and one worker, whose executors have PLACE=worker in their environment. Gives its URL. */
export async function startCluster() {
  const { sparkHome } = await runtime();
  const [folder, port] = [serverFolder(), await freePort()];
  const url = `spark://127.0.0.1:${port}`;
  const start = (name: string, ...args: string[]) => {
    const jvm = [...QUICK_JVM, "-Dspark.master.rest.enabled=false", "-cp", join(sparkHome, "jars", "*")];
    const env = { SPARK_HOME: sparkHome, SPARK_LOCAL_IP: "127.0.0.1", SPARK_SCALA_VERSION: "2.13", PLACE: "worker" };
    const main = [`org.apache.spark.deploy.${name}`, "--host", "127.0.0.1", "--webui-port", "0", ...args];
    return background(findJava().command ?? "java", [...jvm, ...main], folder, env).child;
  };
  await untilSaid(start("master.Master", "--port", `${port}`), /New state: ALIVE/);
  await untilSaid(
    start("worker.Worker", "--cores", "2", "--memory", "2g", "--work-dir", folder, url),
    /Successfully registered/,
  );
  return url;
}

// The broker's own jars. Spark's supply Scala, Jackson and logging.
const KAFKA = [
  ...["kafka_2.13", "kafka-clients", "kafka-server", "kafka-server-common", "kafka-raft", "kafka-metadata"],
  ...["kafka-storage", "kafka-storage-api", "kafka-tools-api", "kafka-coordinator-common", "kafka-share-coordinator"],
  ...["kafka-group-coordinator", "kafka-group-coordinator-api", "kafka-transaction-coordinator"],
]
  .map((name) => `org.apache.kafka:${name}:4.1.1`)
  .concat([
    "com.dynatrace.hash4j:hash4j:0.22.0",
    "com.github.ben-manes.caffeine:caffeine:3.2.0",
    "com.google.re2j:re2j:1.8",
    "com.typesafe.scala-logging:scala-logging_2.13:3.9.5",
    "com.yammer.metrics:metrics-core:2.2.0",
    "com.fasterxml.jackson.dataformat:jackson-dataformat-csv:2.19.0",
    "com.fasterxml.jackson.datatype:jackson-datatype-jdk8:2.19.0",
    "commons-validator:commons-validator:1.9.0",
    "net.sf.jopt-simple:jopt-simple:5.0.4",
    "net.sourceforge.argparse4j:argparse4j:0.7.0",
    "org.bitbucket.b_c:jose4j:0.9.6",
    "org.hdrhistogram:HdrHistogram:2.2.2",
    "org.pcollections:pcollections:4.0.2",
  ]);

/** One Kafka broker. Gives its address. */
export async function startKafka() {
  const { jars, sparkHome } = await runtime(KAFKA);
  const own = jars.slice(PROFILES.delta.jars.length);
  const [folder, port, controller] = [serverFolder(), await freePort(), await freePort()];
  const settings = {
    "process.roles": "broker,controller",
    "node.id": 1,
    "controller.quorum.voters": `1@127.0.0.1:${controller}`,
    "controller.listener.names": "CONTROLLER",
    listeners: `PLAINTEXT://127.0.0.1:${port},CONTROLLER://127.0.0.1:${controller}`,
    "log.dirs": join(folder, "log"),
    "offsets.topic.replication.factor": 1,
    "broker.session.timeout.ms": 120_000,
  };
  const lines = Object.entries(settings).map(([key, value]) => `${key}=${value}\n`);
  writeFileSync(join(folder, "server.properties"), lines.join(""));
  const classPath = [...own, join(sparkHome, "jars", "*")].join(delimiter);
  const java = (...args: string[]) =>
    background(
      findJava().command ?? "java",
      [...QUICK_JVM, "-Dorg.apache.logging.log4j.level=INFO", "-cp", classPath, ...args],
      folder,
    );
  await java("kafka.tools.StorageTool", "format", "-t", "cGVuc3RvY2sta2Fma2EtMQ", "-c", "server.properties").closed;
  await untilSaid(java("kafka.Kafka", "server.properties").child, /Kafka Server started/);
  return `127.0.0.1:${port}`;
}

/** A project's files, for one flowgroup per pipeline. */
export function flowgroup(name: string, actions: string) {
  return { [`pipelines/${name}.yaml`]: `pipeline: ${name}\nflowgroup: ${name}\nactions:${actions}\n` };
}

export function withLocal(local: object) {
  return { "lhp.yaml": `name: demo\ncompatible_with: none\nlocal: ${JSON.stringify(local)}\n` };
}

export const jsonLines = (...rows: object[]) => rows.map((row) => `${JSON.stringify(row)}\n`).join("");

export const target = (type: string, table: string, more = "") =>
  `write_target: {type: ${type}, catalog: main, schema: s, table: ${table}${more && `, ${more}`}}`;

export const filesLoad = (view: string, options = "") => `
  - name: load_${view}
    type: load
    source: {type: cloudfiles, path: /Volumes/in/${view}, format: json, options: {${options}}}
    target: ${view}`;
