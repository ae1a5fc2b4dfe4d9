import type { Diagnostic } from "../diagnostic.js";
import type { Span } from "../span.js";

type SortKey = readonly (string | number)[];

/**
 * Sorts diagnostics, and merges those that say the same thing about the same place. A fault in a template is
 * found once for each flowgroup that uses it; the merged one names the first and counts the others.
 */
export function group(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const groups = new Map<string, { key: SortKey; members: Diagnostic[] }>();
  for (const each of diagnostics) {
    const { span } = each;
    const rest = [span?.key ? 0 : 1, span?.find ?? "", each.code, each.message];
    const key = [each.severity === "error" ? 0 : 1, ...placeKey(span), ...rest];
    const id = JSON.stringify(key);
    const known = groups.get(id);
    if (known) known.members.push(each);
    else groups.set(id, { key, members: [each] });
  }
  return [...groups.values()]
    .sort((one, other) => compare(one.key, other.key))
    .flatMap(({ members }) => merge(members));
}

/** The -1 ends the path, so that a map sorts before what it holds. */
function placeKey(span: Span | undefined): SortKey {
  if (!span) return [""];
  return [span.file, span.document ?? 0, span.line ?? 0, span.column ?? 0, span.cell ?? "", ...(span.path ?? []), -1];
}

function compare(one: SortKey, other: SortKey): number {
  for (let index = 0; index < one.length && index < other.length; index++) {
    const [left = 0, right = 0] = [one[index], other[index]];
    if (typeof left !== typeof right) return typeof left === "number" ? -1 : 1;
    if (left !== right) return left < right ? -1 : 1;
  }
  return one.length - other.length;
}

function merge(members: readonly Diagnostic[]): Diagnostic[] {
  const users = new Set<string>();
  let first: { key: SortKey; member: Diagnostic } | undefined;
  for (const member of members) {
    const user = member.span?.via?.[0];
    if (!user) continue;
    const key = placeKey(user.span);
    users.add(JSON.stringify(key));
    if (!first || compare(key, first.key) < 0) first = { key, member };
  }
  const span = first?.member.span;
  const [user, ...via] = span?.via ?? [];
  if (!first || !span || !user) return members.slice(0, 1);
  if (users.size === 1) return [first.member];
  return [{ ...first.member, span: { ...span, via: [{ ...user, others: users.size - 1 }, ...via] } }];
}
