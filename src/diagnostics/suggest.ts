import { distance } from "fastest-levenshtein";
import type { Details } from "./diagnostic.js";

const fold = (word: string): string => word.toLowerCase().replace(/[-_ ]/g, "");
const letters = (word: string): string => [...word].sort().join("");

/** The candidate that `word` is most likely a slip for. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const folded = fold(word.slice(0, 200));
  let best: string | undefined;
  let limit = Math.max(1, Math.floor(folded.length / 3)) + 1;
  for (const candidate of candidates) {
    const other = fold(candidate);
    if (candidate === word || Math.abs(other.length - folded.length) >= limit) continue;
    const edits = distance(folded, other);
    // Two swapped letters are one slip, though they are two edits.
    const slips = edits === 2 && letters(folded) === letters(other) ? 1 : edits;
    if (slips < limit) [best, limit] = [candidate, slips];
  }
  return best;
}

/** A near miss as a hint and a quick fix; failing that, the choices if they are few. */
export function didYouMean(word: string, candidates: Iterable<string>, otherwise?: string): Details {
  const all = [...candidates];
  const meant = nearest(word, all);
  if (meant !== undefined) return { hint: `did you mean \`${meant}\`?`, replacement: meant };
  return { hint: otherwise ?? (all.length > 0 && all.length <= 16 ? `use one of ${quoteAll(all)}` : undefined) };
}

export function quoteAll(words: readonly string[]): string {
  return words.map((word) => `\`${word}\``).join(", ");
}

export function plural(count: number, noun: string, many = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${count === 1 ? noun : many}`;
}
