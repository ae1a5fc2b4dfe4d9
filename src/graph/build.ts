import type { Flowgroup, Pipeline } from "../model/pipeline.js";
import { alsoWrittenBy, type Declared, declaredBy } from "./declares.js";
import { declare, keyOf, type Names, newNames, resolve } from "./names.js";
import { order } from "./order.js";
import { type Read, readsOf, type UnknownRead } from "./reads.js";
import type { DataflowNode, DatasetNode, FlowgroupNode, Graph, PipelineNode } from "./types.js";

export interface GraphOptions {
  readonly dataflows?: readonly DataflowNode[];
  /** Do not look into the SQL or Python of an action that has `depends_on`. */
  readonly trustDependsOn?: boolean;
}

/** A flowgroup or a dataflow, before its names are resolved. */
interface Unit {
  readonly node: Omit<FlowgroupNode, "reads" | "writes" | "dependsOn">;
  readonly steps: readonly Step[];
  readonly after: readonly string[];
}

interface Step {
  readonly action: string;
  readonly declares: readonly Declared[];
  /** Filled in as they are declared. */
  readonly targets: Dataset[];
  readonly reads: readonly Pick<Read, "name" | "via">[];
  readonly unknown: readonly UnknownRead[];
}

interface Dataset extends DatasetNode {
  readonly writers: DatasetNode["writers"][number][];
  dependsOn: string[];
}

const unique = (names: string[]): string[] =>
  names.length < 2 ? names : names.sort().filter((name, index) => index === 0 || name !== names[index - 1]);
const table = (name: string): Declared => ({ name, kind: "table", local: false });

export function buildGraph(pipelines: readonly Pipeline[], options: GraphOptions = {}): Graph {
  const units = [
    ...pipelines.flatMap(({ flowgroups }) => flowgroups.map((each) => flowgroupUnit(each, options))),
    ...(options.dataflows ?? []).map(dataflowUnit),
  ];
  const names = newNames<Dataset>();
  const datasets: Dataset[] = [];
  const outside = new Map<string, Dataset>();
  for (const { node, steps } of units) {
    for (const step of steps) {
      for (const declared of step.declares) {
        const target = addDataset(names, datasets, node.pipeline, declared);
        target.writers.push({ flowgroup: node.id, action: step.action });
        step.targets.push(target);
      }
    }
  }

  const dataflows = new Set(options.dataflows?.map(({ name }) => name));
  const flowgroups = units.map(({ node, steps, after }): FlowgroupNode => {
    const reads: string[] = [];
    const writes: string[] = [];
    const dependsOn = [...after];
    for (const step of steps) {
      const { targets } = step;
      for (const { id } of targets) writes.push(id);
      for (const read of step.reads) {
        const source = datasetRead(names, outside, node.pipeline, read);
        if (!source) continue;
        for (const target of targets) target.dependsOn.push(source.id);
        const others = source.writers.filter(({ flowgroup }) => flowgroup !== node.id);
        // Among dataflows `after` settles the order, which may be to read a table before another writes it.
        const settled = node.kind === "dataflow" ? dataflows : undefined;
        for (const { flowgroup } of others) if (!settled?.has(flowgroup)) dependsOn.push(flowgroup);
        if (others.length > 0 || source.kind === "external") reads.push(source.id);
      }
    }
    return { ...node, reads: unique(reads), writes: unique(writes), dependsOn: unique(dependsOn) };
  });
  for (const dataset of datasets) dataset.dependsOn = unique(dataset.dependsOn);

  const unknownReads = units.flatMap(({ node, steps }) =>
    steps.flatMap(({ action, unknown }) => unknown.map((read) => ({ flowgroup: node.id, action, ...read }))),
  );
  return withPipelines({ flowgroups, datasets: [...datasets, ...outside.values()], unknownReads });
}

function flowgroupUnit(flowgroup: Flowgroup, { trustDependsOn }: GraphOptions): Unit {
  const { name, pipeline, file, span, jobName, blueprint, actions } = flowgroup;
  const steps = actions.map((action): Step => {
    const { reads, unknown, malformed } = readsOf(action, trustDependsOn);
    if (malformed) unknown.push({ ...malformed, message: `the query cannot be read to its end: ${malformed.message}` });
    const declares = [declaredBy(action), ...alsoWrittenBy(action).map(table)];
    return { action: action.name, declares, targets: [], reads, unknown: action.dependsOn.length > 0 ? [] : unknown };
  });
  const id = `${pipeline}.${name}`;
  const actionCount = actions.length;
  const tags = [flowgroup, ...actions].flatMap(({ annotation }) =>
    annotation ? Object.entries(annotation.tags).map((tag) => tag.join("=")) : [],
  );
  return {
    node: { id, kind: "flowgroup", name, pipeline, file, span, jobName, blueprint, tags, actionCount },
    steps,
    after: [],
  };
}

function dataflowUnit({ name, span, jobName, reads, writes, after = [] }: DataflowNode): Unit {
  const sources = reads.map((source) => ({ name: source, via: "source" as const }));
  return {
    node: { id: name, kind: "dataflow", name, pipeline: name, file: span.file, span, jobName, actionCount: 1 },
    steps: [{ action: name, declares: writes.map(table), targets: [], reads: sources, unknown: [] }],
    after,
  };
}

function addDataset(names: Names<Dataset>, all: Dataset[], pipeline: string, declared: Declared): Dataset {
  return declare(names, pipeline, declared, (key) => {
    const id = declared.local ? `${pipeline}/${key}` : key;
    const dataset = { id, name: declared.name, kind: declared.kind, pipeline, writers: [], dependsOn: [] };
    all.push(dataset);
    return dataset;
  });
}

/** A folder of files joins the graph only if the project writes it. */
function datasetRead(
  names: Names<Dataset>,
  outside: Map<string, Dataset>,
  pipeline: string,
  { name, via }: Step["reads"][number],
): Dataset | undefined {
  const known = via === "jdbc" ? undefined : resolve(names, pipeline, name);
  if (known || via === "files") return known;
  const id = via === "jdbc" ? `jdbc:${name}` : keyOf(name);
  const shown = name.includes("/") ? name : name.replaceAll("`", "");
  if (!outside.has(id)) outside.set(id, { id, name: shown, kind: "external", writers: [], dependsOn: [] });
  return outside.get(id);
}

/** Pipelines, stages and cycles follow from the flowgroups. Edges to flowgroups that are not there are dropped. */
function withPipelines(parts: Pick<Graph, "flowgroups" | "datasets" | "unknownReads">): Graph {
  const pipelineOf = new Map(parts.flowgroups.map(({ id, pipeline }) => [id, pipeline]));
  const flowgroups = parts.flowgroups.map((node) =>
    node.dependsOn.every((id) => pipelineOf.has(id))
      ? node
      : { ...node, dependsOn: node.dependsOn.filter((id) => pipelineOf.has(id)) },
  );
  const external = new Map(parts.datasets.filter(({ kind }) => kind === "external").map(({ id, name }) => [id, name]));
  const members = new Map<string, FlowgroupNode[]>();
  for (const node of flowgroups) if (!members.get(node.pipeline)?.push(node)) members.set(node.pipeline, [node]);
  const upstream = new Map<string, string[]>();
  for (const [name, nodes] of members) {
    const read = nodes.flatMap(({ dependsOn }) => dependsOn.map((id) => pipelineOf.get(id) ?? name));
    upstream.set(name, unique(read.filter((other) => other !== name)));
  }
  const sorted = [...members.keys()].sort();
  const { stages, cycles } = order(sorted, (name) => upstream.get(name) ?? []);
  const stageOf = new Map(stages.flatMap((stage, index) => stage.map((name) => [name, index])));
  const pipelines = sorted.map((name): PipelineNode => {
    const nodes = members.get(name) ?? [];
    return {
      name,
      kind: nodes[0]?.kind === "dataflow" ? "dataflow" : "pipeline",
      flowgroups: nodes.map(({ id }) => id),
      dependsOn: upstream.get(name) ?? [],
      externalSources: unique(nodes.flatMap(({ reads }) => reads.flatMap((id) => external.get(id) ?? []))),
      stage: stageOf.get(name) ?? 0,
    };
  });
  return { ...parts, flowgroups, pipelines, stages, cycles: cycles.map((cycle) => cycle.toReversed()) };
}

/** The graph of some flowgroups alone. What they read from the others becomes an outside source. */
export function subgraph(graph: Graph, keep: (flowgroup: FlowgroupNode) => boolean): Graph {
  const flowgroups = graph.flowgroups.filter(keep);
  const kept = new Set(flowgroups.map(({ id }) => id));
  const read = new Set(flowgroups.flatMap(({ reads }) => reads));
  const used = new Set([...read, ...flowgroups.flatMap(({ writes }) => writes)]);
  const datasets = graph.datasets
    .filter(({ id }) => used.has(id))
    .map((dataset): DatasetNode => {
      const writers = dataset.writers.filter(({ flowgroup }) => kept.has(flowgroup));
      if (writers.length === 0) return { id: dataset.id, name: dataset.name, kind: "external", writers, dependsOn: [] };
      return { ...dataset, writers, dependsOn: dataset.dependsOn.filter((id) => used.has(id)) };
    });
  const unknownReads = graph.unknownReads.filter(({ flowgroup }) => kept.has(flowgroup));
  return withPipelines({ flowgroups, datasets, unknownReads });
}
