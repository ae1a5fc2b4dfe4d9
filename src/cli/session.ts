// What every command does first and last: find the project, then show its faults and set the exit status.
import { type Diagnostic, diagnostic, fails } from "../diagnostics/diagnostic.js";
import { diskHost, findRoot, type Host } from "../project/host.js";
import { EXIT } from "./exit.js";
import type { CommonFlags } from "./options.js";

export interface Outcome {
  readonly diagnostics?: readonly Diagnostic[];
  /** For people, on standard output. Diagnostics go to standard error. */
  readonly text?: string;
  /** For `--json`. It is printed with `ok` and `diagnostics` beside it. */
  readonly data?: object;
  /** Exit with 1 although no diagnostic is an error. */
  readonly failed?: boolean;
}

export interface OutputFlags extends CommonFlags {
  readonly strict?: boolean;
}

/** Runs `work` on the project that the current folder is in, and prints its outcome. */
export async function inProject(flags: OutputFlags, work: (host: Host) => Outcome | Promise<Outcome>): Promise<void> {
  const root = findRoot(process.cwd());
  const host = diskHost(root ?? process.cwd());
  const hint = "change to a project's folder, or start one with `penstock init NAME`";
  const lost = diagnostic("no-project", undefined, "there is no lhp.yaml in this folder or above it", { hint });
  await finish(host, flags, root ? await work(host) : { diagnostics: [lost] });
}

export async function finish(_host: Host, flags: OutputFlags, outcome: Outcome): Promise<void> {
  const { diagnostics = [], text, data } = outcome;
  const ok = !outcome.failed && !fails(diagnostics, flags.strict);
  process.exitCode = ok ? EXIT.success : EXIT.fault;
  if (flags.json) return print(JSON.stringify({ ok, ...data, diagnostics }, null, 2));
  for (const each of diagnostics) process.stderr.write(`${each.severity}[${each.code}]: ${each.message}\n`);
  if (text) print(text);
}

export function print(text: string): void {
  process.stdout.write(text.endsWith("\n") ? text : `${text}\n`);
}
