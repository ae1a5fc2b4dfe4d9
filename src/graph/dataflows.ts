import type { Dataflow } from "../model/dataflow.js";
import type { Pipeline } from "../model/pipeline.js";
import type { DataflowNode } from "./types.js";

/** For `buildGraph`, in the same order. One that is named like a pipeline goes by `dataflow:name`. */
export function dataflowNodes(dataflows: readonly Dataflow[], pipelines: readonly Pipeline[]): DataflowNode[] {
  const taken = new Set(pipelines.map(({ name }) => name));
  const nodeName = (name: string): string => (taken.has(name) ? `dataflow:${name}` : name);
  return dataflows.map(({ name, span, reads, writes, after }) => ({
    name: nodeName(name),
    span,
    reads: reads.map((place) => place.name),
    writes: [writes.name],
    after: after.map(nodeName),
  }));
}
