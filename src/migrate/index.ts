// Rewrites old spellings. Nothing is trusted: a rewrite is kept only if every environment compiles to the same bytes.
import { compile } from "../compile/compile.js";
import { type Diagnostic, diagnostic, fails } from "../diagnostics/diagnostic.js";
import { plural } from "../diagnostics/suggest.js";
import { distinctPlaces, MIGRATE_HINT } from "../dialects/notices.js";
import { loadConfig } from "../expand/project.js";
import { listEnvironments } from "../expand/substitutions.js";
import { BARE_TOKEN } from "../expand/tokens.js";
import { type Host, memoryHost } from "../project/host.js";
import { newReader, readBytes, readText } from "../project/reader.js";
import { saveLike } from "./encoding.js";
import { findRewrites } from "./find.js";
import { isTokenRewrite, type Rewrite, rewriteText } from "./rewrite.js";
import { editYaml } from "./yaml-edit.js";

export interface MigrateOptions {
  /** The LHP release that generated the deployed code. It becomes `compatible_with`. */
  readonly from?: string;
}

export interface Migration {
  /** The new content of each file that changes, by its path from the root. */
  readonly files: Readonly<Record<string, Uint8Array>>;
  /** How many places of each kind were rewritten. */
  readonly counts: Readonly<Record<string, number>>;
  /** The environments that were compared before and after. */
  readonly environments: readonly string[];
  /** Errors, if nothing could be done; otherwise a warning for each place that was left. */
  readonly diagnostics: readonly Diagnostic[];
}

type Files = Record<string, Uint8Array>;

/** What one environment compiles to. */
interface Outcome {
  readonly environment: string;
  readonly bundle: boolean;
  readonly output: ReadonlyMap<string, string | Uint8Array>;
  readonly diagnostics: readonly Diagnostic[];
}

/** Works out a migration. Nothing is written. */
export function migrate(host: Host, { from }: MigrateOptions = {}): Migration {
  const refuse = (diagnostics: readonly Diagnostic[]) => ({ files: {}, counts: {}, environments: [], diagnostics });
  const first = newReader(host);
  const files = from === undefined ? {} : withRelease(host, from, first.diagnostics);
  if (!files) return refuse(first.diagnostics);
  const reader = newReader(memoryHost(files, host));
  const settings = loadConfig(reader);
  if (!settings) return refuse(reader.diagnostics);
  const known = listEnvironments(reader);
  const environments = known.length > 0 ? known : ["dev"];

  let outcomes = environments.map((environment) => firstOutcome(reader.host, environment));
  const broken = outcomes.filter(({ diagnostics }) => fails(diagnostics));
  if (broken.length === outcomes.length) return refuse([...errorsOf(broken[0]), cannotCompare(from)]);

  const counts: Record<string, number> = "lhp.yaml" in files ? { compatible_with: 1 } : {};
  // One rewrite can make another safe, and a second run must find nothing to do.
  for (;;) {
    const current = memoryHost(files, host);
    const rewrites = findRewrites(newReader(current), settings.config, settings.behaviour, noticesOf(outcomes));
    const step = keepSafe(current, rewrites, outcomes);
    if (step.made.length === 0) break;
    Object.assign(files, step.files);
    outcomes = step.outcomes;
    count(counts, step.made);
  }
  const diagnostics = [...noticesOf(outcomes).map(leftAlone), ...broken.map(partlyCompared)];
  return { files, counts, environments, diagnostics };
}

/** lhp.yaml with `compatible_with` set, unless it is so already. */
function withRelease(host: Host, release: string, diagnostics: Diagnostic[]): Files | undefined {
  const reader = { ...newReader(host), diagnostics };
  const settings = loadConfig(reader);
  const [bytes, text] = [readBytes(reader, "lhp.yaml"), readText(reader, "lhp.yaml")];
  if (!settings || !bytes || text === undefined) return undefined;
  if (settings.config.compatible_with === release) return {};
  const near = [settings.config.required_lhp_version === undefined ? "name" : "required_lhp_version"];
  const edited = editYaml(text, settings.configSpan, [{ set: ["compatible_with"], value: release, near }]);
  if (edited !== undefined) return { "lhp.yaml": saveLike(bytes, edited) };
  const details = { severity: "error", hint: `write \`compatible_with: "${release}"\` in it, and run again` } as const;
  diagnostics.push(diagnostic("not-migrated", settings.configSpan, "lhp.yaml cannot be edited safely", details));
  return undefined;
}

/** A project that is only ever generated with `--no-bundle` may have bundle settings that do not compile. */
function firstOutcome(host: Host, environment: string): Outcome {
  const whole = outcomeOf(host, { environment, bundle: true });
  if (!fails(whole.diagnostics) || !host.read("databricks.yml")) return whole;
  const plain = outcomeOf(host, { environment, bundle: false });
  return fails(plain.diagnostics) ? whole : plain;
}

function outcomeOf(host: Host, { environment, bundle }: Pick<Outcome, "environment" | "bundle">): Outcome {
  const { files, diagnostics } = compile(host, { environment, bundle, includeTests: true, everyNotice: true });
  return { environment, bundle, output: new Map(files.map(({ path, content }) => [path, content])), diagnostics };
}

const errorsOf = (outcome?: Outcome): Diagnostic[] =>
  outcome?.diagnostics.filter(({ severity }) => severity === "error") ?? [];

function isSame(before: Outcome, after: Outcome): boolean {
  const sameFile = ([path, content]: [string, string | Uint8Array]): boolean => {
    const other = after.output.get(path);
    return other === content || (other !== undefined && Buffer.from(other).equals(Buffer.from(content)));
  };
  return (
    before.output.size === after.output.size &&
    errorsOf(before).length === errorsOf(after).length &&
    [...before.output].every(sameFile)
  );
}

function noticesOf(outcomes: readonly Outcome[]): Diagnostic[] {
  const all = outcomes.flatMap(({ diagnostics }) => diagnostics);
  return distinctPlaces(all.filter(({ code }) => code === "old-spelling" || code === "passed-over"));
}

interface Step {
  readonly files: Files;
  readonly made: readonly Rewrite[];
  readonly outcomes: Outcome[];
}

/** Tries all the rewrites at once, and halves any group that changes the output until the culprits stand alone. */
function keepSafe(host: Host, rewrites: readonly Rewrite[], before: Outcome[]): Step {
  let best: Step = { files: {}, made: [], outcomes: before };
  const attempt = (group: readonly Rewrite[]): void => {
    const { files, made } = rewriteFiles(host, [...best.made, ...group]);
    if (made.length === best.made.length) return;
    const outcomes: Outcome[] = [];
    for (const outcome of before) {
      const after = outcomeOf(memoryHost(files, host), outcome);
      if (!isSame(outcome, after)) break;
      outcomes.push(after);
    }
    if (outcomes.length === before.length) best = { files, made, outcomes };
    else if (group.length > 1) {
      attempt(group.slice(0, group.length >> 1));
      attempt(group.slice(group.length >> 1));
    }
  };
  attempt(rewrites);
  return best;
}

function rewriteFiles(host: Host, rewrites: readonly Rewrite[]): Omit<Step, "outcomes"> {
  const reader = newReader(host);
  const byFile = new Map<string, Rewrite[]>();
  for (const each of rewrites) byFile.get(each.span.file)?.push(each) ?? byFile.set(each.span.file, [each]);
  const files: Files = {};
  const made = [...byFile].flatMap(([file, own]) => {
    const [bytes, written] = [readBytes(reader, file), readText(reader, file)];
    const result = written === undefined ? undefined : rewriteText(written, own);
    if (bytes && result?.made.length) files[file] = saveLike(bytes, result.text);
    return result?.made ?? [];
  });
  return { files, made };
}

function count(counts: Record<string, number>, made: readonly Rewrite[]): void {
  const seen = new Set<string>();
  for (const rewrite of made) {
    const size = seen.size;
    if (isTokenRewrite(rewrite)) for (const at of rewrite.braces) seen.add(`${rewrite.span.file}:${at}`);
    for (const what of rewrite.what)
      counts[what] = (counts[what] ?? 0) + (isTokenRewrite(rewrite) ? seen.size - size : 1);
  }
}

function leftAlone({ message, span, hint }: Diagnostic): Diagnostic {
  const why =
    message === BARE_TOKEN
      ? "if some environment lacks this token, define it there and run again"
      : "change it by hand, and see what that does with `penstock diff`";
  return diagnostic("not-migrated", span, `left as it is: ${message}`, { hint: hint === MIGRATE_HINT ? why : hint });
}

function cannotCompare(from: string | undefined): Diagnostic {
  const hint = from ? "mend the errors first" : "mend the errors first; `--from VERSION` accepts what that release did";
  const message = "nothing was rewritten, as no environment compiles, so no rewrite can be checked";
  return diagnostic("not-migrated", undefined, message, { hint });
}

function partlyCompared(outcome: Outcome): Diagnostic {
  const errors = plural(errorsOf(outcome).length, "error");
  const message = `\`${outcome.environment}\` has ${errors}, so it was compared only as far as it compiles`;
  return diagnostic("not-migrated", undefined, message, {
    hint: `see \`penstock validate -e ${outcome.environment}\``,
  });
}
