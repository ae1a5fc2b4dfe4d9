// The library API. Everything here is kept working from release to release.
export { compile } from "./compile/compile.js";
export type { Compilation, CompileOptions } from "./compile/types.js";
export type { Diagnostic, Severity } from "./diagnostics/diagnostic.js";
export type { LocatedDiagnostic, Location } from "./diagnostics/location.js";
export type { DatasetNode, FlowgroupNode, Graph, PipelineNode } from "./graph/types.js";
export { type Dag, type DagOptions, dag } from "./inspect/dag.js";
export { type MigrateOptions, type Migration, migrate } from "./migrate/index.js";
export type { Action } from "./model/actions.js";
export type { Dataflow } from "./model/dataflow.js";
export type { Flowgroup, OutputFile, Pipeline } from "./model/pipeline.js";
export { type GenerateOptions, type Generation, generate } from "./output/generate.js";
export { VERSION } from "./package.js";
export { type PlanOptions, plan } from "./plan/plan.js";
export type { Change, Impact, Plan } from "./plan/types.js";
export { diskHost, type Host, memoryHost } from "./project/host.js";
export { locateAll as locate } from "./project/locate.js";
