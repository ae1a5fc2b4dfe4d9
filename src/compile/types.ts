import type { PipelineFacts } from "../check/platform/index.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Project, ProjectOptions } from "../expand/project.js";
import type { Dataflow } from "../model/dataflow.js";
import type { OutputFile, Pipeline } from "../model/pipeline.js";
import type { WarningMode } from "../project/tags/effects.js";

export interface CompileOptions extends ProjectOptions {
  /** Keep only these pipelines in the result. The others are still read, for checks that span pipelines. */
  readonly pipelines?: readonly string[];
  /** Build and check the model, but make no files. */
  readonly modelOnly?: boolean;
  /** Leave out the platform's rules. */
  readonly skipPlatformRules?: boolean;
  /** Leave out the checks of `required_lhp_version` and `required_penstock_version`. */
  readonly ignoreVersions?: boolean;
  /** Give a warning for each place with an old spelling, in place of one for each kind. */
  readonly everyNotice?: boolean;
  /** Add the findings of the lint rules. */
  readonly lint?: boolean;
  readonly onProgress?: (phase: string, done: number, total: number) => void;
}

/** The result of `compile(host, options)`. With errors, it holds whatever could be understood. */
export interface Compilation {
  /** Undefined if lhp.yaml or the environment could not be read. */
  readonly project?: Project;
  /** By name. */
  readonly pipelines: readonly Pipeline[];
  /** None if only some pipelines were asked for. */
  readonly dataflows: readonly Dataflow[];
  readonly files: readonly OutputFile[];
  readonly diagnostics: readonly Diagnostic[];
}

/** A piece of work that need not be done again while the things that it looked up stay the same. */
export interface Unit {
  /** As a Reader records them. */
  readonly inputs: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

/** Reading and expanding one file under pipelines/. */
export interface SourceUnit extends Unit {
  readonly pipelines: readonly string[];
  /** An error hides which pipeline some part of the file belongs to. */
  readonly unplaced?: true;
  /** Its flowgroups that set `validation-mode`. */
  readonly modes?: readonly WarningMode[];
}

/** Linking, checking and emitting one pipeline, or the project's dataflows. */
export interface OutputUnit extends Unit {
  readonly sources: readonly string[];
  readonly facts?: PipelineFacts;
}

/** What an earlier run found. Each look-up gives a unit only if it still holds. */
export interface Cache {
  source(path: string): SourceUnit | undefined;
  output(name: string): OutputUnit | undefined;
}

/** A compilation, with the record from which the next can be incremental. `pipelines` and `files` hold new work only. */
export interface Work extends Compilation {
  readonly sources: ReadonlyMap<string, SourceUnit>;
  /** By pipeline, and `_dataflows`. `files` is absent where the unit was reused, or where its pipeline was not asked for. */
  readonly outputs: ReadonlyMap<string, { readonly unit: OutputUnit; readonly files?: readonly OutputFile[] }>;
  /** The files that belong to no unit, and so are made on every run. */
  readonly projectFiles: readonly OutputFile[];
}
