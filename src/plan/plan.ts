// What deploying the project as it is now would do to the data. Nothing is written, and no Python is run.
import { compile } from "../compile/compile.js";
import { type Diagnostic, fails, report, type Sink } from "../diagnostics/diagnostic.js";
import type { ProjectOptions } from "../expand/project.js";
import { buildGraph } from "../graph/build.js";
import { reachable, reversed } from "../graph/order.js";
import type { DatasetNode } from "../graph/types.js";
import { datasetKey, type Pipeline } from "../model/pipeline.js";
import { isOn, option } from "../model/values.js";
import { readBaseline } from "../output/baseline.js";
import type { Host } from "../project/host.js";
import { type Code, codeIn } from "./code.js";
import { compareCode } from "./compare.js";
import { type Change, type Difference, IMPACTS, type Impact, type Plan } from "./types.js";

export interface PlanOptions extends ProjectOptions {
  /** A folder, from the current one, or a git ref. By default, the project's own generated code. */
  readonly against?: string;
}

/** There is no plan if a diagnostic is an error. */
export function plan(
  host: Host,
  { against, ...options }: PlanOptions,
): { plan?: Plan; diagnostics: readonly Diagnostic[] } {
  const { project, pipelines, files, diagnostics: faults } = compile(host, options);
  const sink = { diagnostics: [...faults] };
  if (!project || fails(faults)) return sink;
  const folder = project.options.outputFolder;
  const before = deployedCode(sink, host, options, folder, against);
  const differences = before ? compareCode(sink, before, codeIn(sink, files, folder)) : [];
  if (fails(sink.diagnostics)) return sink;
  const changes = withConsequences(differences, pipelines).sort(
    (a, b) =>
      IMPACTS.indexOf(b.impact) - IMPACTS.indexOf(a.impact) || order(a.pipeline, b.pipeline) || order(a.table, b.table),
  );
  const count = (impact: Impact): number => changes.filter((change) => change.impact === impact).length;
  const summary = { safe: count("safe"), refresh: count("refresh"), destructive: count("destructive") };
  return { ...sink, plan: { changes, summary, hasBaseline: before !== undefined && before.size > 0 } };
}

function deployedCode(
  sink: Sink,
  host: Host,
  options: ProjectOptions,
  folder: string,
  against?: string,
): Code | undefined {
  if (against === undefined) {
    const paths = host.list(folder).filter((path) => /\.(py|whl)$/.test(path));
    return codeIn(
      sink,
      paths.map((path) => ({ path, content: host.read(path) ?? "" })),
      folder,
    );
  }
  const baseline = readBaseline(sink, host.root, against, options);
  const code =
    baseline &&
    codeIn(
      sink,
      [...baseline.files].map(([path, content]) => ({ path, content })),
      folder,
    );
  if (code?.size !== 0) return code;
  // A plan against nothing would call everything safe.
  return report(
    sink,
    "bad-baseline",
    undefined,
    `\`${against}\` holds no generated code for \`${options.environment}\``,
  );
}

const order = (a = "", b = ""): number => (a < b ? -1 : a > b ? 1 : 0);

/** The streaming tables that refuse a full refresh. */
function protectedTables(pipelines: readonly Pipeline[]): Set<string> {
  const actions = pipelines.flatMap(({ flowgroups }) => flowgroups.flatMap((flowgroup) => flowgroup.actions));
  const tables = actions.flatMap((action) =>
    "table" in action && typeof action.table === "object" ? [action.table] : [],
  );
  const refusing = tables.filter(({ properties }) => !isOn(option(properties, "pipelines.reset.allowed") ?? true));
  return new Set(refusing.map(({ name }) => datasetKey(name)));
}

function withConsequences(differences: readonly Difference[], pipelines: readonly Pipeline[]): Change[] {
  if (differences.length === 0) return [];
  const graph = buildGraph(pipelines);
  const datasets = new Map(graph.datasets.map((dataset) => [dataset.id, dataset]));
  const files = new Map(graph.flowgroups.map(({ id, file }) => [id, file]));
  const readers = reversed(datasets.keys(), (id) => datasets.get(id)?.dependsOn ?? []);
  const refusing = protectedTables(pipelines);
  const find = (pipeline: string, table: string): DatasetNode | undefined =>
    datasets.get(`${pipeline}/${datasetKey(table)}`) ?? datasets.get(datasetKey(table));

  return differences.map((difference) => {
    const { kind, impact, pipeline, table } = difference;
    const own = table === undefined ? undefined : find(pipeline, table);
    const gone = kind === "pipeline-removed" ? differences.filter((each) => each.pipeline === pipeline) : [];
    const starts = [own, ...gone.map((each) => find(pipeline, each.table ?? ""))].flatMap((each) => each?.id ?? []);
    const below = [...reachable(starts, readers)].flatMap((id) =>
      starts.includes(id) ? [] : (datasets.get(id) ?? []),
    );
    const downstream = below.filter((each) => each.kind !== "view" && each.kind !== "test");
    // A stream cannot carry on from a table that was rebuilt.
    const refreshed =
      impact === "refresh" && own ? [own, ...downstream.filter((each) => each.kind === "streaming_table")] : [];
    return {
      ...difference,
      file: files.get(own?.writers[0]?.flowgroup ?? ""),
      downstream: downstream.map((each) => each.name).sort(),
      blocked: refreshed.flatMap(({ name }) => (refusing.has(datasetKey(name)) ? [name] : [])),
    };
  });
}
