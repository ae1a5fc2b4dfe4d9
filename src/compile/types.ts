import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Project, ProjectOptions } from "../expand/project.js";
import type { OutputFile, Pipeline } from "../model/pipeline.js";

export interface CompileOptions extends ProjectOptions {
  /** Keep only these pipelines in the result. The others are still read, for checks that span pipelines. */
  readonly pipelines?: readonly string[];
  /** Build and check the model, but make no files. */
  readonly modelOnly?: boolean;
}

/** The result of `compile(host, options)`. With errors, it holds whatever could be understood. */
export interface Compilation {
  /** Undefined if lhp.yaml or the environment could not be read. */
  readonly project?: Project;
  /** By name. */
  readonly pipelines: readonly Pipeline[];
  readonly files: readonly OutputFile[];
  readonly diagnostics: readonly Diagnostic[];
}
