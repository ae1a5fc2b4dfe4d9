// A Python process that keeps one Spark warm. runtime/penstock_runtime/__main__.py is the other end.
import { spawn } from "node:child_process";
import { mkdirSync } from "node:fs";
import { delimiter, dirname } from "node:path";
import { createInterface } from "node:readline";
import type { Runtime } from "./setup.js";

export interface WorkerOptions {
  /** Relative paths start here. */
  readonly cwd: string;
  /** Gets all that the JVM and users' code print, with secrets blanked. */
  readonly log: string;
  /** This machine's cores by default. */
  readonly master?: string;
  /** Spark settings, over the profile's. */
  readonly conf?: Readonly<Record<string, string>>;
}

export interface Worker {
  readonly log: string;
  /**
   * Calls `handle(request)` in a module of runtime/penstock_runtime, such as `sql`, and gives what it returns.
   * One call at a time. Rejects with a `WorkerError` if the handler raises or the process dies.
   */
  call<Result, Event = never>(module: string, request: object, onEvent?: (event: Event) => void): Promise<Result>;
  close(): Promise<void>;
}

export class WorkerError extends Error {}

type Message = { event: unknown } | { result: unknown } | { error: string };

export function startWorker(runtime: Runtime, { cwd, log, master, conf }: WorkerOptions): Worker {
  mkdirSync(dirname(log), { recursive: true });
  // Settings of another Spark on this machine would redirect ours.
  const { SPARK_REMOTE, SPARK_CONNECT_MODE_ENABLED, PYSPARK_SUBMIT_ARGS, PYTHONHOME, ...inherited } = process.env;
  const child = spawn(runtime.python, ["-B", "-m", "penstock_runtime"], {
    cwd,
    env: {
      ...inherited,
      SPARK_HOME: runtime.sparkHome,
      PYSPARK_PYTHON: runtime.python,
      PYSPARK_DRIVER_PYTHON: runtime.python,
      PYTHONPATH: runtime.pythonPath.join(delimiter),
      PYTHONDONTWRITEBYTECODE: "1",
      PYTHONUTF8: "1",
      TZ: "UTC",
    },
  });
  const send = (message: object): boolean => child.stdin.write(`${JSON.stringify(message)}\n`);
  let lastWords = "";
  let listener: ((message: Message) => void) | undefined;
  child.stdin.on("error", () => {});
  child.stderr.on("data", (text) => {
    lastWords += text;
  });
  createInterface({ input: child.stdout }).on("line", (line) => listener?.(JSON.parse(line) as Message));
  const ended = new Promise<string>((done) => {
    child.on("error", (error) => done(error.message));
    child.on("close", (status, signal) => done(lastWords.trim() || `it ended with ${signal ?? `status ${status}`}`));
  });
  send({ log, master, jars: runtime.jars, conf: { ...runtime.conf, ...conf } });
  return {
    log,
    call: <Result, Event>(module: string, request: object, onEvent?: (event: Event) => void) =>
      new Promise<Result>((done, fail) => {
        listener = (message) => {
          if ("event" in message) onEvent?.(message.event as Event);
          else if ("error" in message) fail(new WorkerError(message.error));
          else done(message.result as Result);
        };
        void ended.then((why) => fail(new WorkerError(`Spark stopped: ${why}`)));
        send({ module, request });
      }),
    async close() {
      child.stdin.end();
      await ended;
    },
  };
}
