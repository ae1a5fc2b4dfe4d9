// Traces a fault in generated code back to the YAML, SQL or Python that the user wrote.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Diagnostic, diagnostic } from "../diagnostics/diagnostic.js";
import { spanOf } from "../diagnostics/origin.js";
import { type Span, textAt } from "../diagnostics/span.js";
import { pythonOf } from "../emit/pipeline.js";
import { declaredBy } from "../graph/declares.js";
import type { Action, Query } from "../model/actions.js";
import { datasetKey, type Pipeline } from "../model/pipeline.js";
import { actionsIn, type Fault, type Request } from "./request.js";

const REFRESH_CONDITIONS =
  /^(DELTA_SOURCE_(TABLE_IGNORE_CHANGES|IGNORE_DELETE)|DIFFERENT_DELTA_TABLE_READ|DELTA_FAILED_TO_MERGE_FIELDS|DELTA_SCHEMA_CHANGED|STATE_STORE_|STREAMING_STATEFUL_OPERATOR|STREAMING_CHECKPOINT)/;

/** The project's, and that of the pipeline's generated code. */
interface Folders {
  readonly root: string;
  readonly folder: string;
}

export function blame(
  fault: Fault,
  pipelines: readonly Pipeline[],
  ran: Pick<Request, "root" | "pipelines">,
): Diagnostic {
  const folder = ran.pipelines.find(({ name }) => name === fault.pipeline)?.folder ?? "";
  const pipeline = pipelines.find(({ name }) => name === fault.pipeline);
  const needsRefresh = fault.code === "needs-full-refresh" || REFRESH_CONDITIONS.test(fault.condition ?? "");
  const hint =
    fault.hint ?? (needsRefresh ? `to start the table afresh, pass --full-refresh ${fault.target}` : undefined);
  const notes = [
    ...(fault.target ? [{ message: `while updating \`${fault.target}\`` }] : []),
    ...(fault.condition ? [{ message: `Spark calls this ${fault.condition}` }] : []),
  ];
  const message = fault.message.replace(/^[A-Z](?=[a-z ])(?!\w*(Error|Exception))/, (first) => first.toLowerCase());
  return diagnostic(fault.code, pipeline && spanFor(fault, pipeline, { root: ran.root, folder }), message, {
    hint,
    notes,
  });
}

function spanFor(fault: Fault, pipeline: Pipeline, folders: Folders): Span | undefined {
  const actions = actionsIn(pipeline);
  const inPython = pythonSpan(fault, actions, folders);
  if (inPython) return inPython;
  const flowgroup = pipeline.flowgroups.find(({ name }) => `${name}.py` === fault.file);
  const { find } = fault;
  const mentions = (action: Action): boolean => !!find && textOf(action).includes(find);
  const action = flowgroup ? flowgroup.actions.find(mentions) : owner(actions, fault.dataset ?? "");
  if (!action) return flowgroup?.span;

  const rule = "rules" in action ? action.rules.find(({ name }) => name === fault.rule) : undefined;
  if (rule) return find ? textAt(rule.span, find) : rule.span;
  // A bad value fails the flow that writes, but Spark quotes the query upstream that met it.
  const quoted = (each: Action): boolean => !!find && String(queryOf(each)?.text ?? "").includes(find);
  const near = pipeline.flowgroups.find((each) => each.actions.includes(action))?.actions ?? [];
  const isUpstream = fault.sqlLine && !("target" in action) && !fault.condition?.startsWith("UNRESOLVED");
  const cause = (isUpstream && [action, ...near, ...actions].find(quoted)) || action;
  const query = queryOf(cause);
  if (query && (fault.sqlLine || quoted(cause))) {
    const blank = String(query.text).search(/[^\n]/);
    const line = query.span.path || !fault.sqlLine ? undefined : Number(fault.sqlLine) + blank;
    return { ...query.span, ...(line && { line }), find };
  }
  if (fault.code === "no-local-data" && action.kind === "cloudfiles") return spanOf(action.origin, "source", "path");
  return find ? textAt(action.origin.span, find) : action.origin.span;
}

const textOf = ({ origin, ...settings }: Action): string => JSON.stringify(settings);

function queryOf(action: Action): Query | undefined {
  if (action.kind === "materialized_view") return typeof action.from === "string" ? undefined : action.from;
  return "query" in action ? action.query : undefined;
}

const QUARANTINE_PART = /^(_clean|_recycled|dlq_sink|recycle_sink|quarantine_flow|recycle_flow)_/;

/** The action that declares a view, table, sink or flow. */
function owner(actions: readonly Action[], dataset: string): Action | undefined {
  const is = (name: string | undefined): boolean => name !== undefined && datasetKey(name) === datasetKey(dataset);
  return (
    actions.find((action) => "flows" in action && action.flows.some((flow) => "name" in flow && is(flow.name))) ??
    actions.find((action) => is(declaredBy(action).name)) ??
    actions.find((action) => action.kind === "quarantine" && action.source === dataset.replace(QUARANTINE_PART, ""))
  );
}

/** The innermost line of the traceback that lies in one of the user's own modules. */
function pythonSpan(
  { frames = [], find }: Fault,
  actions: readonly Action[],
  { root, folder }: Folders,
): Span | undefined {
  const copies = actions.flatMap((action) => pythonOf(action)?.files ?? []);
  const lines = (path: string): number =>
    existsSync(path) ? readFileSync(path, "utf8").trimEnd().split("\n").length : 0;
  for (const { file, line } of frames.toReversed()) {
    const source = copies.find(({ path }) => join(folder, path) === file)?.source;
    if (!source) continue;
    // A copy is its source line for line, below a header and the look-ups of its secrets.
    const own = line - (lines(file) - lines(join(root, source)));
    return own > 0 ? { file: source, line: own } : { file: source, find };
  }
  return undefined;
}
