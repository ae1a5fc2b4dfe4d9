import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Host } from "../project/host.js";
import { type CompileFlags, projectOptions } from "./options.js";

export interface SelectionFlags {
  readonly pipeline?: string[];
  readonly select?: string[];
}

/** The pipelines that `-p` or `--select` asks for, which is undefined for all; or why that is not known. */
export async function chosenPipelines(
  host: Host,
  flags: CompileFlags & SelectionFlags,
): Promise<{ readonly pipelines?: readonly string[]; readonly faults?: readonly Diagnostic[] }> {
  if (!flags.select) return { pipelines: flags.pipeline };
  const { selectPipelines } = await import("../inspect/graph.js");
  const { pipelines, diagnostics } = selectPipelines(host, projectOptions(host.root, flags), flags.select);
  return diagnostics.length > 0 ? { faults: diagnostics } : { pipelines };
}
