import { compile } from "../compile/compile.js";
import type { Compilation, CompileOptions } from "../compile/types.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { listEnvironments } from "../expand/substitutions.js";
import type { Host } from "../project/host.js";
import { newReader } from "../project/reader.js";

/** The environment for a command that only looks: `dev`, or else the first that the project has. */
export function anyEnvironment(host: Host, given?: string): string {
  const known = given === undefined ? listEnvironments(newReader(host)) : [];
  return given ?? (known.includes("dev") ? "dev" : (known[0] ?? "dev"));
}

/** The model, for commands that describe a project. They work whatever version it pins, and leave warnings to `validate`. */
export function modelOf(host: Host, env?: string, options?: Partial<CompileOptions>): Compilation {
  const settings = {
    environment: anyEnvironment(host, env),
    includeTests: true,
    bundle: false,
    modelOnly: true,
    ignoreVersions: true,
  };
  const model = compile(host, { ...settings, ...options });
  return { ...model, diagnostics: errorsIn(model.diagnostics).filter(({ code }) => code !== "no-flowgroups") };
}

export const errorsIn = (diagnostics: readonly Diagnostic[]): Diagnostic[] =>
  diagnostics.filter(({ severity }) => severity === "error");

export const ENVIRONMENT_FLAG = [
  "-e, --env <name>",
  "the environment whose tokens are filled in (default: dev)",
] as const;
