import { report, type Sink } from "../diagnostics/diagnostic.js";
import { localPath } from "./local.js";
import { PROFILES, type Profile } from "./profiles.js";
import { type Extras, type Progress, setUp } from "./setup.js";
import { startWorker, type Worker, WorkerError } from "./worker.js";

/** What a project asks of Spark before it starts. */
export interface Needs extends Extras {
  readonly root: string;
  /** By default, the one for Delta. */
  readonly profile?: Profile;
  readonly conf?: Readonly<Record<string, string>>;
}

/** A Spark that starts when it is first called, and stays warm for as long as the needs stay the same. */
export interface Spark {
  /** As a worker's `call`. Undefined, with a diagnostic, if Spark could not be set up or has stopped. */
  call<Result, Event = never>(
    sink: Sink,
    needs: Needs,
    module: string,
    request: object,
    onEvent?: (event: Event) => void,
  ): Promise<Result | undefined>;
  /** The log of the Spark that is running. */
  log(): string | undefined;
  close(): Promise<void>;
}

export interface SparkOptions {
  /** Names the log in .lhp/local/logs/. */
  readonly name: string;
  readonly master?: string;
  /** For every call, on top of its needs. */
  readonly jars?: readonly string[];
  readonly progress?: Progress;
}

export function openSpark({ name, master, jars = [], progress = () => {} }: SparkOptions): Spark {
  let running: { readonly key: string; readonly worker: Worker } | undefined;

  async function close(): Promise<void> {
    await running?.worker.close();
    running = undefined;
  }

  async function workerFor(
    sink: Sink,
    { root, profile = PROFILES.delta, conf = {}, requirements = [], ...needs }: Needs,
  ) {
    const extras = { jars: [...new Set([...jars, ...(needs.jars ?? [])])].sort(), requirements };
    const key = JSON.stringify([profile, extras, conf]);
    if (running?.key === key) return running.worker;
    await close();
    const runtime = await setUp(sink, profile, extras, progress);
    if (!runtime) return undefined;
    progress("Starting Spark");
    const log = localPath(root, "logs", `${name}.log`);
    running = { key, worker: startWorker(runtime, { cwd: root, log, master, conf }) };
    return running.worker;
  }

  return {
    async call(sink, needs, module, request, onEvent) {
      const worker = await workerFor(sink, needs);
      try {
        return await worker?.call(module, request, onEvent);
      } catch (error) {
        if (!(error instanceof WorkerError)) throw error;
        await close();
        return report(sink, "run-failed", undefined, error.message, { hint: `Spark's output is in ${worker?.log}` });
      }
    },
    log: () => running?.worker.log,
    close,
  };
}
