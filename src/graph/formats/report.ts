// pipeline_dependencies.json, with the keys that scripts written for LHP expect, and the same as text.
import type { Span } from "../../diagnostics/span.js";
import { plural } from "../../diagnostics/suggest.js";
import { VERSION } from "../../package.js";
import type { Graph, UnknownReadNode } from "../types.js";

export interface Report {
  readonly metadata: Readonly<Record<string, number | boolean>>;
  readonly pipelines: Readonly<Record<string, PipelineReport>>;
  /** Empty if pipelines form a cycle. */
  readonly execution_stages: Graph["stages"];
  readonly external_sources: readonly string[];
  readonly circular_dependencies: Graph["cycles"];
  readonly warnings: readonly Warning[];
  readonly generation_info: Readonly<Record<string, string>>;
}

interface PipelineReport {
  readonly depends_on: readonly string[];
  readonly flowgroup_count: number;
  readonly action_count: number;
  readonly external_sources: readonly string[];
  readonly can_run_parallel: boolean;
  readonly stage: number | null;
}

interface Affected {
  readonly flowgroup: string;
  readonly action: string;
  readonly edit_yaml_path: string;
}

/** One for each place, with the first action that reaches it, and then all of them. */
interface Warning extends Affected {
  readonly code: string;
  readonly message: string;
  readonly suggestion: string;
  readonly file_path: string;
  readonly line: number | null;
  readonly affected_actions: readonly Affected[];
  readonly affected_count: number;
}

export const SETTLE_UNKNOWN_READ = "list the tables that it reads under the action's `depends_on`";

/** @param innerCycles Those of datasets within a pipeline, which leave the order of the pipelines as it is. */
export function reportOf(
  graph: Graph,
  innerCycles: Graph["cycles"],
  lineOf: (span: Span) => number | undefined,
): Report {
  const stages = graph.cycles.length > 0 ? [] : graph.stages;
  const actionCounts = new Map(graph.flowgroups.map(({ id, actionCount }) => [id, actionCount]));
  const external = [...new Set(graph.pipelines.flatMap(({ externalSources }) => externalSources))].sort();
  const warnings = warningsOf(graph, lineOf);
  const pipelines = graph.pipelines.map((node): [string, PipelineReport] => [
    node.name,
    {
      depends_on: node.dependsOn,
      flowgroup_count: node.flowgroups.length,
      action_count: node.flowgroups.reduce((sum, id) => sum + (actionCounts.get(id) ?? 0), 0),
      external_sources: node.externalSources,
      can_run_parallel: (stages[node.stage]?.length ?? 0) > 1,
      stage: stages.length > 0 ? node.stage : null,
    },
  ]);
  return {
    metadata: {
      total_pipelines: pipelines.length,
      total_external_sources: external.length,
      total_stages: stages.length,
      has_circular_dependencies: graph.cycles.length + innerCycles.length > 0,
      total_warnings: warnings.length,
      total_warning_occurrences: graph.unknownReads.length,
    },
    pipelines: Object.fromEntries(pipelines),
    execution_stages: stages,
    external_sources: external,
    circular_dependencies: [...graph.cycles, ...innerCycles],
    warnings,
    generation_info: { generator: `Penstock ${VERSION}`, version: "1.0" },
  };
}

function warningsOf(graph: Graph, lineOf: (span: Span) => number | undefined): Warning[] {
  const nodes = new Map(graph.flowgroups.map((node) => [node.id, node]));
  const affectedBy = ({ flowgroup, action }: UnknownReadNode): Affected => {
    const { name = flowgroup, file = "" } = nodes.get(flowgroup) ?? {};
    return { flowgroup: name, action, edit_yaml_path: file };
  };
  const places = new Map<string, [UnknownReadNode, ...UnknownReadNode[]]>();
  for (const read of graph.unknownReads) {
    const key = JSON.stringify([read.message, { ...read.span, via: undefined }]);
    if (!places.get(key)?.push(read)) places.set(key, [read]);
  }
  return [...places.values()].map((reads) => ({
    code: "unknown-read",
    message: reads[0].message,
    suggestion: SETTLE_UNKNOWN_READ,
    file_path: reads[0].span.file,
    line: lineOf(reads[0].span) ?? null,
    ...affectedBy(reads[0]),
    affected_actions: reads.map(affectedBy),
    affected_count: reads.length,
  }));
}

export function printReport(report: Report): string {
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? [`${title}\n${lines.map((line) => `  ${line}\n`).join("")}`] : [];
  const list = (label: string, names: readonly string[]): string[] =>
    names.length > 0 ? [`  ${label} ${names.join(", ")}`] : [];
  const stages = report.execution_stages.map((names, index) => `Stage ${index + 1}: ${names.join(", ")}`);
  const cycles = report.circular_dependencies.map((cycle) => cycle.join(" -> "));
  const pipelines = Object.entries(report.pipelines).flatMap(([name, each]) => [
    `${name}: ${plural(each.flowgroup_count, "flowgroup")}, ${plural(each.action_count, "action")}`,
    ...list("depends on", each.depends_on),
    ...list("reads from outside", each.external_sources),
  ]);
  const unknown = report.warnings.map(({ file_path, line, message }) => `${file_path}:${line ?? 1}: ${message}`);
  return [
    ...section("Execution order", stages),
    ...section("Cycles", cycles),
    ...section("Pipelines", pipelines),
    ...section("External sources", report.external_sources),
    ...section("Unknown reads", unknown),
  ].join("\n");
}
