// Warnings about history. They are found place by place and shown once per kind, with a count.
import { type Diagnostic, report, type Sink } from "../diagnostics/diagnostic.js";
import type { Note, Span } from "../diagnostics/span.js";
import { plural } from "../diagnostics/suggest.js";
import { type Behaviour, LATEST_LHP } from "./behaviour.js";

/** Marks a place where LHP would have produced something else. `what` says what LHP does there. */
export function differsFromLhp(sink: Sink, behaviour: Behaviour, span: () => Span, what: string): void {
  if (behaviour.unstated) report(sink, "differs-from-lhp", span(), what);
}

export function oldSpelling(sink: Sink, span: Span, message: string): void {
  report(sink, "old-spelling", span, message, { hint: "`penstock migrate` rewrites it" });
}

export function passedOver(sink: Sink, { release }: Behaviour, span: Span, key: string): void {
  report(sink, "passed-over", span, `\`${key}\` has no effect, as in LHP ${release}`, {
    hint: "delete it, or spell it as docs/reference.md does, which may change the data",
  });
}

const PLACES_SHOWN = 20;

/** Merges each kind of notice into one warning. */
export function collapseNotices(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const others: Diagnostic[] = [];
  const kinds = new Map<string, Map<string, Diagnostic>>();
  for (const each of diagnostics) {
    const kind = each.code === "old-spelling" ? each.message : each.code === "differs-from-lhp" ? "" : undefined;
    if (kind === undefined) {
      others.push(each);
      continue;
    }
    const places = kinds.get(kind) ?? new Map<string, Diagnostic>();
    const { file, document, path, line } = each.span ?? {};
    const place = `${file}:${document}:${path}:${line}`;
    if (!places.has(place)) places.set(place, each);
    kinds.set(kind, places);
  }
  for (const [kind, places] of kinds) {
    const all = [...places.values()];
    const [first] = all;
    if (first) others.push(kind === "" ? differences(first, all) : counted(first, all.length));
  }
  return others;
}

function counted(first: Diagnostic, count: number): Diagnostic {
  return { ...first, message: `${first.message} (${plural(count, "place")})` };
}

function differences(first: Diagnostic, all: readonly Diagnostic[]): Diagnostic {
  const notes: Note[] = all.slice(0, PLACES_SHOWN).map(({ message, span }) => ({ message: `${message}:`, span }));
  if (all.length > PLACES_SHOWN) notes.push({ message: `and ${plural(all.length - PLACES_SHOWN, "more place")}` });
  return {
    ...first,
    message: `LHP ${LATEST_LHP} would have produced something else in ${plural(all.length, "place")}`,
    hint: `in lhp.yaml, \`compatible_with: "${LATEST_LHP}"\` keeps LHP's result and \`compatible_with: none\` keeps this one`,
    notes,
  };
}
