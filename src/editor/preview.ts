import { compileDataflows } from "../dataflows/index.js";
import { fails } from "../diagnostics/diagnostic.js";
import { plural } from "../diagnostics/suggest.js";
import { emitFlowgroup } from "../emit/flowgroup.js";
import { newReader } from "../project/reader.js";
import { flowgroupsUsing, type Session } from "./session.js";

/** A template may have hundreds of users, and a few show what it makes. */
const MOST_USERS = 3;

/** The Python of the flowgroups or dataflows that a file declares, or else of some that are made with it. */
export function previewOf(session: Session, path: string): string {
  const all = flowgroupsUsing(session, path);
  const shown = session.flowgroups.has(path) ? all : all.slice(0, MOST_USERS);
  const files = new Set([path, ...shown.map(({ file }) => file)]);
  const faults = session.diagnostics.filter(({ span }) => span && files.has(span.file));
  const isBroken = fails(faults) || shown.some(({ complete }) => complete === false);
  const code = shown.length > 0 ? shown.map(emitFlowgroup) : jobsOf(session, path);
  if (code.length === 0) return isBroken ? "# This file has errors.\n" : "# No code is made from this file.\n";
  return [
    ...(isBroken ? ["# This file has errors, so the code below may be old or lack some actions.\n"] : []),
    ...code,
    ...(all.length > shown.length ? [`# And ${plural(all.length - shown.length, "more flowgroup")}.\n`] : []),
  ].join("\n\n");
}

function jobsOf({ host, project }: Session, path: string): string[] {
  const { dataflows = [], files = [] } = (project && compileDataflows(newReader(host), project)) ?? {};
  const jobs = new Set(dataflows.filter(({ file }) => file === path).map(({ job }) => job));
  return files.filter((file) => jobs.has(file.path)).map(({ content }) => String(content));
}
