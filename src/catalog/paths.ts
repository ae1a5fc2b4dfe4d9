// Where the paths that pipelines read lie on this machine.
import { isAbsolute, relative, resolve } from "node:path";
import { within } from "../diagnostics/span.js";
import type { Project } from "../expand/project.js";
import { fillTokens } from "../expand/tokens.js";
import { fork, type Reader } from "../project/reader.js";

/** The folder that holds all that a pattern matches. */
export const withoutGlob = (path: string): string => path.replace(/\/[^/]*[*?{[].*$/s, "");

/** Gives the folder or file that a path stands for under `local.paths`, from the project's root if it lies below it. */
export function localPaths(reader: Reader, { config, configSpan, tokens }: Project): (path: string) => string {
  const { root } = reader.host;
  // Faults in `local` are for `run` to report.
  const fill = (text: string): string => fillTokens(fork(reader), tokens, text, () => within(configSpan, "local"));
  const mapped = Object.entries(config.local?.paths ?? {})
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
