import { linkPipeline } from "../check/link.js";
import { checkPipeline } from "../check/platform/index.js";
import { deployPipeline } from "../deploy/index.js";
import { fails } from "../diagnostics/diagnostic.js";
import { emitPipeline } from "../emit/pipeline.js";
import type { SourceFile } from "../expand/discover.js";
import { readEntries } from "../expand/entries.js";
import { expandFlowgroup } from "../expand/flowgroup.js";
import type { Project } from "../expand/project.js";
import { lowerFlowgroup } from "../lower/flowgroup.js";
import type { Flowgroup, OutputFile, Pipeline } from "../model/pipeline.js";
import { fork, type Reader } from "../project/reader.js";
import type { OutputUnit, SourceUnit, Unit } from "./types.js";

export const unitOf = ({ inputs, diagnostics }: Reader): Unit => ({ inputs: [...inputs], diagnostics });

export interface CompiledSource {
  readonly unit: SourceUnit;
  readonly flowgroups: readonly Flowgroup[];
}

/** From one file to the model of the flowgroups in it. */
export function compileSource(shared: Reader, project: Project, source: SourceFile): CompiledSource {
  const reader = fork(shared);
  const entries = readEntries(reader, project, source);
  let unplaced = fails(reader.diagnostics);
  const flowgroups: Flowgroup[] = [];
  for (const entry of entries) {
    const expanded = expandFlowgroup(reader, project, entry);
    const flowgroup = expanded && lowerFlowgroup(reader, project, expanded);
    if (flowgroup) flowgroups.push(flowgroup);
    else unplaced = true;
  }
  const pipelines = [...new Set(flowgroups.map(({ pipeline }) => pipeline))];
  return { flowgroups, unit: { ...unitOf(reader), pipelines, ...(unplaced && { unplaced }) } };
}

export interface CompiledPipeline {
  readonly unit: OutputUnit;
  readonly pipeline: Pipeline;
  readonly files?: readonly OutputFile[];
}

/** From a pipeline's flowgroups to its files. */
export function compilePipeline(
  shared: Reader,
  project: Project,
  members: Pipeline,
  sources: readonly string[],
  emit: boolean,
): CompiledPipeline {
  const reader = fork(shared);
  const pipeline = linkPipeline(reader, members.name, members.flowgroups);
  const facts = checkPipeline(reader, pipeline);
  const code = emit ? emitPipeline(reader, pipeline, project.options.outputFolder) : undefined;
  const files = code && deployPipeline(reader, project, pipeline, code);
  return { pipeline, files, unit: { ...unitOf(reader), sources, facts } };
}
