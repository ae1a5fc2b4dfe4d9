// The tables that a user's function reads, found by following its code with the parameters that it is given.
import type { Span } from "../../diagnostics/span.js";
import type { PythonRef, ReadMode } from "../../model/actions.js";
import { datasetKey } from "../../model/pipeline.js";
import { ExactNumber, isOn, type Options, SecretText, type Value as Setting } from "../../model/values.js";
import { invoke, member } from "../../python/evaluate/calls.js";
import { newMachine, withinLimits } from "../../python/evaluate/machine.js";
import { loadModule } from "../../python/evaluate/statements.js";
import {
  type Arguments,
  dict,
  dottedName,
  is,
  isScalar,
  list,
  optionsOf,
  type Result,
  type Source,
  text,
  UNKNOWN,
  type Value,
} from "../../python/evaluate/values.js";
import { placesIn } from "../../python/source/places.js";
import type { Node } from "../../python/source/syntax.js";
import { readQuery } from "../../sql/reads.js";
import {
  INPUT,
  isEager,
  isSession,
  methodOf,
  type Role,
  readersOf,
  readsPipelineDataset,
  roleOf,
  roleOfResult,
  SESSION,
  type SparkReader,
} from "./spark.js";

/** How generated code calls the function. */
export type PythonCall =
  /** `function([df,] spark, parameters)`. With several inputs, `df` is a list. A load has none. */
  | { readonly inputs: number; readonly parameters: Options }
  /** A snapshot source: `function(latest_version, **keywords)`. */
  | { readonly keywords: Options };

export interface PythonRead {
  readonly name: string;
  /** Undefined where the code only asks about the table. */
  readonly mode: ReadMode | undefined;
  /** The read takes the change feed, or skips the commits that change rows. */
  readonly handlesChanges: boolean;
  readonly span: Span;
}

export interface PythonReads {
  readonly reads: readonly PythonRead[];
  readonly unknown: readonly { readonly message: string; readonly expression: string; readonly span: Span }[];
  /** Calls that run a query or write its rows, which a dataset's function must not do. A snapshot source may. */
  readonly eager: readonly { readonly method: string; readonly span: Span }[];
  /** Whether it streams anything, be it a table or files. */
  readonly streaming: boolean;
}

interface Survey {
  /** By place and name, as a loop or a helper comes by the same call many times. */
  readonly reads: Map<string, PythonRead>;
  readonly unknown: Map<string, PythonReads["unknown"][number]>;
  readonly eager: Map<string, PythonReads["eager"][number]>;
  /** Temporary views that the code makes for itself. */
  readonly views: Set<string>;
  readonly places: ReadonlyMap<Source, (offset: number) => Span>;
  readonly roles: WeakMap<object, Role>;
  streaming: boolean;
}

/** A call in the user's code. */
interface Site {
  readonly survey: Survey;
  readonly call: Result;
  readonly node: Node;
  readonly source: Source;
}

const surveyedBefore = new WeakMap<PythonRef["files"], Map<string, PythonReads>>();

export function readsOfPython(ref: PythonRef, call: PythonCall): PythonReads {
  const cache = surveyedBefore.get(ref.files) ?? new Map<string, PythonReads>();
  surveyedBefore.set(ref.files, cache);
  const key = `${ref.name} ${JSON.stringify(call)}`;
  const found = cache.get(key) ?? follow(ref, call);
  cache.set(key, found);
  return found;
}

function toValue(setting: Setting): Value {
  if (setting instanceof SecretText)
    return text(setting.parts.map((part) => (typeof part === "string" ? part : UNKNOWN)));
  if (setting instanceof ExactNumber) return UNKNOWN;
  if (setting === null || typeof setting !== "object") return setting;
  if (Array.isArray(setting)) return list(setting.map(toValue));
  return dict(Object.entries(setting).map(([key, each]) => [key, toValue(each)]));
}

function argumentsOf(call: PythonCall): Arguments {
  if ("keywords" in call) {
    return {
      args: [UNKNOWN],
      keywords: new Map(Object.entries(call.keywords).map(([key, each]) => [key, toValue(each)])),
    };
  }
  const inputs = Array.from({ length: call.inputs }, () => INPUT);
  return {
    args: [...(call.inputs > 1 ? [list(inputs)] : inputs), SESSION, toValue(call.parameters)],
    keywords: new Map(),
  };
}

function follow({ name, files }: PythonRef, call: PythonCall): PythonReads {
  const sources = files.map(({ source, path, text }) => ({
    module: path.slice(0, -3).replaceAll("/", "."),
    file: source,
    text,
  }));
  const survey: Survey = {
    reads: new Map(),
    unknown: new Map(),
    eager: new Map(),
    views: new Set(),
    places: new Map(sources.map((source) => [source, placesIn(source.file, source.text)])),
    roles: new WeakMap(),
    streaming: false,
  };
  const machine = newMachine(sources, {
    onCall: (result, node, source) => observe({ survey, call: result, node, source }),
    followsCallbacks: true,
  });
  const [entry] = sources;
  const finished = withinLimits(machine, () => {
    const definition = entry ? member(machine, loadModule(machine, entry), name) : UNKNOWN;
    // What a module does as it loads is no part of any dataset's function.
    survey.eager.clear();
    for (const each of optionsOf(definition)) if (is(each, "function")) invoke(machine, each, argumentsOf(call));
  });
  if (entry && !finished) {
    const message = `\`${name}\` is too involved to follow, so it may read more tables than were found`;
    survey.unknown.set("", { message, expression: name, span: { file: entry.file, find: `def ${name}` } });
  }
  const reads = [...survey.reads.values()].filter((read) => !survey.views.has(datasetKey(read.name)));
  return {
    reads,
    unknown: [...survey.unknown.values()],
    eager: [...survey.eager.values()],
    streaming: survey.streaming,
  };
}

/** The place of the method's name, which in a long chain is lines below the start of the call. */
function place({ survey, node, source }: Site): { key: string; span: () => Span } {
  const method = node.kind === "call" && node.callee.kind === "attribute" ? node.callee : undefined;
  const offset = method ? method.end - method.id.length : node.start;
  return {
    key: `${source.file}:${offset}`,
    span: () => ({ file: source.file, ...survey.places.get(source)?.(offset), find: method?.id }),
  };
}

const TABLE_FORMATS = /^(delta|iceberg|hive|unity_catalog)$/i;

function observe(site: Site): void {
  const { survey, call } = site;
  const method = methodOf(call);
  if (!method) return;
  const { name, object } = method;
  const role = roleOfResult(survey.roles, call);
  if (role) survey.roles.set(call, role);
  if (isEager(roleOf(survey.roles, object), name)) {
    const { key, span } = place(site);
    if (!survey.eager.has(key)) survey.eager.set(key, { method: name, span: span() });
  }

  const first = (...keywords: string[]) =>
    call.args[0] ?? keywords.map((each) => call.keywords.get(each)).find(Boolean);
  const ownMode = readsPipelineDataset(call.callee);
  if (ownMode) addTable(site, first("name"), ownMode);
  else if (/^create(OrReplace)?TempView$/.test(name)) {
    for (const view of optionsOf(first("name") ?? null))
      if (typeof view === "string") survey.views.add(datasetKey(view));
  } else if (name === "tableExists") addTable(site, first("tableName"), undefined);
  else if (dottedName(call.callee)?.endsWith("DeltaTable.forName")) addTable(site, call.args[1], "batch");
  else if (name === "sql" && isSession(object)) addQuery(site, first("sqlQuery") ?? UNKNOWN);
  else if (name === "table" && isSession(object)) addTable(site, first("tableName"), "batch");
  else if (role === "frame") {
    for (const reader of readersOf(object)) {
      survey.streaming ||= reader.streaming;
      const formats = reader.calls.filter((each) => methodOf(each)?.name === "format").map((each) => each.args[0]);
      const loadsTable =
        name === "load" && formats.some((each) => typeof each === "string" && TABLE_FORMATS.test(each));
      const table = first("tableName", "path");
      if (name === "table" || (loadsTable && table))
        addTable(site, table, reader.streaming ? "stream" : "batch", takesChanges(reader));
    }
  }
}

function takesChanges({ calls }: SparkReader): boolean {
  const options = calls.flatMap(({ args, keywords }) => [[args[0], args[1]] as const, ...keywords]);
  return options.some(([key, value = null]) => {
    const named =
      typeof key === "string" && /^(skipChangeCommits|readChangeFeed|readChangeData|ignoreChanges)$/i.test(key);
    return named && (!isScalar(value) || isOn(value));
  });
}

function addRead(site: Site, name: string, mode: ReadMode | undefined, handlesChanges: boolean): void {
  const { reads } = site.survey;
  const { key, span } = place(site);
  site.survey.streaming ||= mode === "stream";
  if (!reads.has(`${key} ${mode} ${name}`))
    reads.set(`${key} ${mode} ${name}`, { name, mode, handlesChanges, span: span() });
}

function addUnknown(site: Site, describe: (expression: string) => string): void {
  const { survey, node, source } = site;
  const { key, span } = place(site);
  if (survey.unknown.has(key)) return;
  const { start, end } =
    (node.kind === "call" && node.args[dottedName(site.call.callee)?.endsWith("forName") ? 1 : 0]?.value) || node;
  const whole = source.text.slice(start, end).replace(/\s+/g, " ");
  const expression = whole.length > 80 ? `${whole.slice(0, 79)}…` : whole;
  survey.unknown.set(key, { message: describe(expression), expression, span: span() });
}

function addTable(site: Site, table: Value | undefined, mode: ReadMode | undefined, handlesChanges = false): void {
  for (const name of optionsOf(table ?? UNKNOWN)) {
    if (typeof name === "string" && name.trim() !== "") addRead(site, name.trim(), mode, handlesChanges);
    // The None of a `.get()` is no table: the code checks for it, or fails.
    else if (!isScalar(name))
      addUnknown(site, (written) => `which table \`${written}\` stands for is known only at run time`);
  }
}

/** Stands in SQL for a part that is not known. */
const HOLE = "__unknown__";
const OWN_FRAME = "__frame__";

function addQuery(site: Site, query: Value): void {
  const { survey, call } = site;
  for (const option of optionsOf(query)) {
    const parts = is(option, "text") ? option.parts : [option];
    const whole = parts.map((part) => (isScalar(part) ? part : HOLE)).join("");
    // `spark.sql("… {orders}", orders=df)` reads a DataFrame.
    const sql = whole.replace(/\{(\w+)\}/g, (field, name: string) => (call.keywords.has(name) ? OWN_FRAME : field));
    const { reads, unknown, streaming } = readQuery(sql);
    survey.streaming ||= streaming;
    for (const { name, streaming, handlesChanges } of reads) {
      if (!name.includes(HOLE) && name !== OWN_FRAME)
        addRead(site, name, streaming ? "stream" : "batch", handlesChanges);
    }
    if (unknown.length > 0 || sql.trimStart().startsWith(HOLE) || reads.some((read) => read.name.includes(HOLE))) {
      addUnknown(site, (written) => `which tables the query \`${written}\` reads is known only at run time`);
    }
  }
}
