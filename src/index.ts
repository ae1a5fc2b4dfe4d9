export type { Compilation, CompileOptions } from "./compile/types.js";
export type { Diagnostic } from "./diagnostics/diagnostic.js";
export { diskHost, type Host, memoryHost } from "./project/host.js";
