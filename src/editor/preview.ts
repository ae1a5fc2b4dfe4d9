import { fails } from "../diagnostics/diagnostic.js";
import { plural } from "../diagnostics/suggest.js";
import { emitFlowgroup } from "../emit/flowgroup.js";
import { flowgroupsUsing, type Session } from "./session.js";

/** A template may have hundreds of users, and a few show what it makes. */
const MOST_USERS = 3;

/** The Python of the flowgroups that a file declares, or else of some that are made with it. */
export function previewOf(session: Session, path: string): string {
  const all = flowgroupsUsing(session, path);
  const shown = session.flowgroups.has(path) ? all : all.slice(0, MOST_USERS);
  const files = new Set([path, ...shown.map(({ file }) => file)]);
  const faults = session.diagnostics.filter(({ span }) => span && files.has(span.file));
  const isBroken = fails(faults) || shown.some(({ complete }) => complete === false);
  if (shown.length === 0) return isBroken ? "# This file has errors.\n" : "# No flowgroup is made from this file.\n";
  return [
    ...(isBroken ? ["# This file has errors, so the code below may be old or lack some actions.\n"] : []),
    ...shown.map(emitFlowgroup),
    ...(all.length > shown.length ? [`# And ${plural(all.length - shown.length, "more flowgroup")}.\n`] : []),
  ].join("\n\n");
}
