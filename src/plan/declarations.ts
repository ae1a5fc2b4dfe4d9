// What a pipeline's Python declares, found without running it. It goes by what the code does and not by its
// layout, so it reads Penstock's output and that of every LHP release alike.
import { report, type Sink } from "../diagnostics/diagnostic.js";
import { spanAtOffset } from "../diagnostics/span.js";
import { datasetKey } from "../model/pipeline.js";
import { type Machine, newMachine, suiteOf, withinLimits } from "../python/evaluate/machine.js";
import { loadModule } from "../python/evaluate/statements.js";
import {
  type Arguments,
  type Callable,
  dottedName,
  is,
  positional,
  type Source,
  type Value,
} from "../python/evaluate/values.js";
import { PythonSyntaxError } from "../python/source/scan.js";

export type Settings = ReadonlyMap<string, Value>;

/** One call of the pipelines API. */
export interface Declaration {
  readonly kind: "view" | "table" | "materialized view" | "streaming table" | "sink" | FlowKind;
  readonly name: string;
  readonly settings: Settings;
  /** The function that it decorates. */
  readonly body?: Callable;
  /** The calls of `expect…` on that function. */
  readonly rules: readonly (Arguments & { readonly onViolation: string })[];
  readonly machine: Machine;
}

export type FlowKind = "append" | "replace" | "update" | "CDC" | "snapshot CDC";

/** Each function of the API, with the names of the arguments that it takes by position. */
const API: Readonly<Record<string, readonly [Declaration["kind"], ...string[]]>> = {
  view: ["view", "name"],
  temporary_view: ["view", "name"],
  table: ["table", "name"],
  materialized_view: ["materialized view", "name"],
  create_streaming_table: ["streaming table", "name"],
  create_sink: ["sink", "name", "format", "options"],
  foreach_batch_sink: ["sink", "name"],
  append_flow: ["append", "target", "name"],
  replace_flow: ["replace", "target"],
  update_flow: ["update", "target", "name"],
  create_auto_cdc_flow: ["CDC", "target", "source", "keys", "sequence_by"],
  apply_changes: ["CDC", "target", "source", "keys", "sequence_by"],
  create_auto_cdc_from_snapshot_flow: ["snapshot CDC", "target", "source", "keys"],
  apply_changes_from_snapshot: ["snapshot CDC", "target", "source", "keys"],
};

const apiName = (callee: Value): string =>
  /^(?:dlt|pyspark\.pipelines)\.(\w+)$/.exec(dottedName(callee) ?? "")?.[1] ?? "";

/** Users' own modules stand in folders; flowgroups stand at the top. */
export const isCopied = (source: Source): boolean => source.module.includes(".");

export interface Declarations {
  readonly all: readonly Declaration[];
  readonly views: ReadonlyMap<string, Declaration>;
}

/** @param sources The Python files of one pipeline. */
export function readDeclarations(sink: Sink, sources: readonly Source[]): Declarations {
  const copies = sources.filter(isCopied);
  const all = sources.filter((source) => !isCopied(source)).flatMap((source) => readFile(sink, source, copies));
  const views = all.filter((each) => each.kind === "view");
  return { all, views: new Map(views.map((each) => [datasetKey(each.name), each])) };
}

function readFile(sink: Sink, source: Source, copies: readonly Source[]): Declaration[] {
  const found: Declaration[] = [];
  const rulesOf = new Map<Callable, Declaration["rules"][number][]>();
  const declare = (api: string, { args, keywords }: Arguments, body?: Callable): void => {
    const rules = (body && rulesOf.get(body)) ?? [];
    if (body) rulesOf.set(body, rules);
    if (api.startsWith("expect")) rules.push({ args, keywords, onViolation: api.split("_or_")[1] ?? "warn" });
    const [kind, ...names] = Object.hasOwn(API, api) ? (API[api] ?? []) : [];
    if (!kind) return;
    const settings = new Map([...args.map((value, index) => [names[index] ?? "", value] as const), ...keywords]);
    // A flow with no name and no function is known by its table's name.
    const name = settings.get("name") ?? (body && "id" in body.node ? body.node.id : settings.get("target"));
    if (typeof name === "string") found.push({ kind, name, settings, body, rules, machine });
    else unreadable(sink, source, undefined, `a name given to \`${api}\` is known only at run time`);
  };
  const machine = newMachine(copies, {
    onCall: (call) => {
      if (/^(create|apply)_/.test(apiName(call.callee))) declare(apiName(call.callee), call);
    },
    onDecorator: (decorator, body) =>
      is(decorator, "result")
        ? declare(apiName(decorator.callee), decorator, body)
        : declare(apiName(decorator), positional(), body),
  });
  const suite = suiteOf(source);
  if (suite instanceof PythonSyntaxError) unreadable(sink, source, suite.offset, suite.message);
  else if (!withinLimits(machine, () => loadModule(machine, source)))
    unreadable(sink, source, undefined, "it is too involved to follow");
  return found;
}

function unreadable(sink: Sink, { file, text }: Source, offset: number | undefined, cause: string): void {
  const span = offset === undefined ? { file } : spanAtOffset(file, text, offset);
  report(sink, "unreadable-baseline", span, `what \`${file}\` declares cannot be read: ${cause}`);
}
