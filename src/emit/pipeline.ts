import { report, type Sink } from "../diagnostics/diagnostic.js";
import type { Action, CopiedFile, PythonRef } from "../model/actions.js";
import { generatedHeader, type OutputFile, type Pipeline } from "../model/pipeline.js";
import { printCopy } from "../python/print.js";
import { emitFlowgroup } from "./flowgroup.js";

/** A pipeline's Python: a file for each flowgroup, and the users' modules that they import. */
export function emitPipeline(sink: Sink, pipeline: Pipeline, outputFolder: string): OutputFile[] {
  const folder = `${outputFolder}/${pipeline.name}`;
  const flowgroups = pipeline.flowgroups.filter(({ actions }) => actions.length > 0);
  const copies = flowgroups.flatMap(({ actions }) => actions.flatMap((action) => pythonOf(action)?.files ?? []));
  return [
    ...flowgroups.map((flowgroup) => ({
      path: `${folder}/${flowgroup.name}.py`,
      content: emitFlowgroup(flowgroup),
      source: flowgroup.file,
    })),
    ...emitCopies(sink, copies, folder),
  ];
}

export function pythonOf(action: Action): PythonRef | undefined {
  if ("function" in action) return action.function;
  if ("dataSource" in action) return action.dataSource;
  if (action.kind === "sink") return action.destination.kind === "custom" ? action.destination.dataSource : undefined;
  const flow = action.kind === "streaming_table" ? action.flows[0] : undefined;
  return typeof flow?.source === "object" ? flow.source.function : undefined;
}

/** Users' modules, each once, with an `__init__.py` for each package that has none of its own. */
export function emitCopies(sink: Sink, copies: readonly CopiedFile[], folder: string): OutputFile[] {
  const byPath = new Map<string, CopiedFile>();
  for (const copy of copies) {
    const other = byPath.get(copy.path) ?? copy;
    byPath.set(copy.path, other);
    if (other.text === copy.text) continue;
    const message = `\`${copy.source}\` and \`${other.source}\` would both be copied to \`${copy.path}\``;
    report(sink, "duplicate-name", { file: copy.source }, message, { hint: "rename one of them" });
  }
  const files = new Map(
    [...byPath].map(([path, { source, text }]) => [path, printCopy(generatedHeader(source), text)]),
  );
  for (const path of byPath.keys()) {
    for (const { index } of path.matchAll(/\//g)) {
      const marker = `${path.slice(0, index)}/__init__.py`;
      if (!files.has(marker)) files.set(marker, printCopy(generatedHeader("the project's Python modules"), ""));
    }
  }
  return [...files].map(([path, content]) => ({ path: `${folder}/${path}`, content }));
}
