// Where the paths that pipelines read lie on this machine.
import { isAbsolute, relative, resolve } from "node:path";
import { within } from "../diagnostics/span.js";
import type { Project } from "../expand/project.js";
import { fillTokens } from "../expand/tokens.js";
import { datasetKey } from "../model/pipeline.js";
import { fork, type Reader } from "../project/reader.js";

/** The folder that holds all that a pattern matches. */
export const withoutGlob = (path: string): string => path.replace(/\/[^/]*[*?{[].*$/s, "");

/** Faults in `local` are for `run` to report, so they are dropped here. */
function filler(reader: Reader, { configSpan, tokens }: Project): (text: string) => string {
  return (text) => fillTokens(fork(reader), tokens, text, () => within(configSpan, "local"));
}

/** The files that stand for tables under `local.tables`, by the tables' keys. */
export function localTables(reader: Reader, project: Project): Map<string, string> {
  const fill = filler(reader, project);
  const tables = Object.entries(project.config.local?.tables ?? {});
  return new Map(tables.map(([name, to]) => [datasetKey(fill(name)), fill(typeof to === "string" ? to : to.path)]));
}

/** Gives the folder or file that a path stands for under `local.paths`, from the project's root if it lies below it. */
export function localPaths(reader: Reader, project: Project): (path: string) => string {
  const { root } = reader.host;
  const fill = filler(reader, project);
  const mapped = Object.entries(project.config.local?.paths ?? {})
    .map(([from, to]) => [fill(from).replace(/\/+$/, ""), fill(to)] as const)
    .sort(([a], [b]) => b.length - a.length);
  return (path) => {
    const [from, to] = mapped.find(([each]) => path === each || path.startsWith(`${each}/`)) ?? [];
    const local = withoutGlob(from === undefined ? path : to + path.slice(from.length)).replace(/^file:(?:\/\/)?/, "");
    if (/^[a-z][a-z\d+.-]+:/i.test(local)) return local.replace(/\/+$/, "");
    const below = relative(root, resolve(root, local));
    return (below.startsWith("..") || isAbsolute(below) ? resolve(root, local) : below || ".").replaceAll("\\", "/");
  };
}
