// The wording that every format shares.
import { posix } from "node:path";
import type { LocatedDiagnostic, LocatedNote, Location } from "../location.js";
import { plural } from "../suggest.js";

/** Characters that move a terminal's cursor, reorder a line or cannot be seen. Tabs are left to the caller. */
const UNSAFE = /[^\P{Cc}\t]|[\p{Cs}\u00ad\u061c\u200b\u200e\u200f\u2028-\u202e\u2060-\u2069\ufeff]/gu;

/** Users' text on one line, with nothing in it that a terminal or a log would act on. */
export function harmless(text: string): string {
  return text.replace(UNSAFE, (character) =>
    character === "\n" ? "\\n" : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** `path:line:column`, as far as it is known. */
export function placeText({ file, line, column, cell }: Location): string {
  return [file, cell ?? line, column].filter((part) => part !== undefined).join(":");
}

export function noteText({ message, location, others }: LocatedNote): string {
  const more = others ? `and ${plural(others, "more flowgroup")}` : "";
  return [message, location ? placeText(location) : "", more].filter(Boolean).join(" ");
}

export function messageText({ message, lhp }: LocatedDiagnostic): string {
  return lhp ? `${message} (${lhp})` : message;
}

/** All that a diagnostic says, for formats that show the source themselves. */
export function fullText(diagnostic: LocatedDiagnostic): string {
  const { hint, notes, location } = diagnostic;
  const lines = [messageText(diagnostic), location?.cell && `in ${location.cell}`, hint, ...notes.map(noteText)];
  return lines.flatMap((line) => (line ? [harmless(line)] : [])).join("\n");
}

/** @param prefix The project's folder within the repository. */
export function repositoryPath(prefix: string, file: string): string {
  return posix.isAbsolute(file) ? file : posix.join(prefix.replaceAll("\\", "/"), file);
}
