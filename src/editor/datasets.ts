// Views and tables by name. Their names are put together from tokens and parameters, so only the model knows them.
import { spanOf, startsWith } from "../diagnostics/origin.js";
import { type Span, textAt, within } from "../diagnostics/span.js";
import { type Declared, declaredBy, spanOfDeclared } from "../graph/declares.js";
import { declare, keyOf, newNames, resolve } from "../graph/names.js";
import { readsOf } from "../graph/reads.js";
import type { Action } from "../model/actions.js";
import type { Flowgroup } from "../model/pipeline.js";
import { flowgroupsUsing, type Session } from "./session.js";
import { type Extent, entryAt, type Source } from "./source.js";

/** A place that writes or reads a dataset. */
export interface Use {
  readonly name: string;
  readonly flowgroup: Flowgroup;
  readonly action: Action;
  readonly span: () => Span;
  /** Set where it is written. */
  readonly declared?: Declared;
}

const USES = new WeakMap<Flowgroup, Use[]>();

function usesIn(flowgroup: Flowgroup): Use[] {
  const uses =
    USES.get(flowgroup) ??
    flowgroup.actions.flatMap((action) => [
      writeOf(flowgroup, action),
      // The graph goes by the query, but `source` names the same views.
      ...(action.kind === "sql" ? action.sources : []).map((name) => ({
        name,
        flowgroup,
        action,
        span: () => spanOf(action.origin, "source"),
      })),
      ...readsOf(action).reads.flatMap(({ name, via, span }) =>
        via === "files" ? [] : { name, flowgroup, action, span },
      ),
    ]);
  USES.set(flowgroup, uses);
  return uses;
}

function writeOf(flowgroup: Flowgroup, action: Action): Use {
  const declared = declaredBy(action);
  return { name: declared.name, flowgroup, action, declared, span: () => spanOfDeclared(action) };
}

const allFlowgroups = (session: Session): Flowgroup[] => [...session.flowgroups.values()].flat();

export function allWrites(session: Session): Use[] {
  return allFlowgroups(session).flatMap((flowgroup) => flowgroup.actions.map((action) => writeOf(flowgroup, action)));
}

const lastPart = (name: string): string => name.slice(name.lastIndexOf(".") + 1).replaceAll("`", "");

/** The uses that are written at an offset: in a template, one for each flowgroup that is made from it. */
export function usesAt(session: Session, source: Source, offset: number): { uses: Use[]; extent: Extent } {
  const { text, path: file } = source;
  const start = offset - (/[\w.`]*$/.exec(text.slice(Math.max(0, offset - 300), offset))?.[0].length ?? 0);
  const end = offset + (/^[\w.`]*/.exec(text.slice(offset, offset + 300))?.[0].length ?? 0);
  const word = lastPart(text.slice(start, end)).toLowerCase();
  const entry = entryAt(source.entries(), offset);
  const isInValue = entry === undefined || (offset >= entry.start && typeof entry.value === "string");
  const here = (isInValue ? flowgroupsUsing(session, file) : []).flatMap(usesIn).filter((use) => {
    const { file: where, document = 0, path } = use.span();
    return where === file && (!path || (entry?.document === document && startsWith(entry.path, path)));
  });
  const named = here.filter(({ name }) => lastPart(name).toLowerCase() === word);
  // `v_{{ table }}`, or an action's name, is one name whatever it comes to.
  const isOneName = entry && !/\s/.test(String(entry.value).replace(/\{\{.*?\}\}/g, "")) && named.length === 0;
  if (isOneName && typeof entry.path.at(-1) === "string") return { uses: here, extent: [entry.start, entry.end] };
  return { uses: named, extent: [start, end] };
}

/** The writes of the datasets that some uses name, and if asked the reads too. */
export function related(session: Session, uses: readonly Use[], withReads: boolean): Use[] {
  if (uses.length === 0) return [];
  const names = newNames<Declared>();
  const writes = allWrites(session);
  for (const { flowgroup, declared } of writes)
    if (declared) declare(names, flowgroup.pipeline, declared, () => declared);
  const identity = ({ flowgroup, name }: Use): unknown => resolve(names, flowgroup.pipeline, name) ?? keyOf(name);
  const wanted = new Set(uses.map(identity));
  return (withReads ? allFlowgroups(session).flatMap(usesIn) : writes).filter((use) => wanted.has(identity(use)));
}

/** Where a use is written. If that is in a template or blueprint, also where the flowgroup's own file asks for it. */
export function spansOf({ name, flowgroup, span }: Use): Span[] {
  const written = textAt(span(), lastPart(name));
  if (written.file === flowgroup.file || !written.path) return [written];
  const asked = written.via?.[0]?.span;
  if (flowgroup.blueprint !== undefined) return [flowgroup.span.via?.[0]?.span ?? { file: flowgroup.file }, written];
  return [asked ?? within(flowgroup.span, "flowgroup"), written];
}
