// Go to definition, and find references.
import type { Location } from "vscode-languageserver";
import { newReader } from "../project/reader.js";
import { related, spansOf, type Use, usesAt } from "./datasets.js";
import { roles } from "./fields.js";
import { type Session, sourceOf } from "./session.js";
import { holds, rangeOf, type Source } from "./source.js";
import { definitions, type Mention, mentionsIn, mentionsOf } from "./symbols.js";

/** The innermost name at an offset, with its definitions. A `{word}` that is defined nowhere is just text. */
export function nameAt(
  session: Session,
  source: Source,
  offset: number,
): { mention: Mention; defined: Mention[] } | undefined {
  const mention = mentionsIn(newReader(session.host), source, roles(session)(source.path)).findLast(({ extent }) =>
    holds(extent, offset),
  );
  if (!mention) return undefined;
  const { kind, name, owner, extent } = mention;
  if (kind === "file") return { mention, defined: [{ ...mention, source: sourceOf(session, name), extent: [0, 0] }] };
  const defined = definitions(session, kind, owner).filter((each) => each.name === name);
  return defined.length > 0 || source.text[extent[0]] === "$" ? { mention, defined } : undefined;
}

export function definitionsAt(session: Session, source: Source, offset: number): Location[] {
  const found = nameAt(session, source, offset);
  if (!found) return placesOf(session, related(session, usesAt(session, source, offset).uses, false));
  // The environment that is being checked comes first.
  const isChosen = ({ source }: Mention): number => Number(source.path === session.project?.tokens.file);
  return found.defined.toSorted((one, other) => isChosen(other) - isChosen(one)).map(placeOf);
}

export function referencesAt(session: Session, source: Source, offset: number, withDefinitions: boolean): Location[] {
  const mention = nameAt(session, source, offset)?.mention;
  const uses = mention ? [] : related(session, usesAt(session, source, offset).uses, true);
  if (uses.length > 0) return placesOf(session, withDefinitions ? uses : uses.filter(({ declared }) => !declared));
  // With no name under the cursor, the question is about the file: who uses this query, or this template?
  const own = mentionsIn(newReader(session.host), source, roles(session)(source.path)).find(
    ({ kind, definition }) => definition && ["template", "blueprint", "preset"].includes(kind),
  );
  return mentionsOf(session, mention ?? own ?? { kind: "file", name: source.path })
    .filter(({ definition }) => withDefinitions || !definition)
    .map(placeOf);
}

const placeOf = ({ source, extent }: Mention): Location => ({ uri: source.uri, range: rangeOf(source, extent) });

function placesOf(session: Session, uses: readonly Use[]): Location[] {
  const places = uses.flatMap(spansOf).map((span) => {
    const source = sourceOf(session, span.file);
    return { uri: source.uri, range: source.rangeOfSpan(span) };
  });
  return [...new Map(places.map((place) => [JSON.stringify(place), place])).values()];
}
