// Characters that pass for YAML's spaces and quotes, or cannot be seen at all.

const ODD_SPACES = "\\u00a0\\u00ad\\u1680\\u2000-\\u200b\\u200e\\u200f\\u2028-\\u202f\\u205f\\u2060\\u3000\\ufeff";
const CURLY_QUOTES = "\\u2018-\\u201f";
const CONTROLS = "\\0-\\x08\\x0b-\\x1f\\x7f-\\x9f\\ufffe\\uffff";

export const CONTROL = new RegExp(`[${CONTROLS}]`);
export const CURLY_QUOTE = new RegExp(`[${CURLY_QUOTES}]`);
/** One look at a whole file shows that most need no other. */
export const UNUSUAL = new RegExp(`[${ODD_SPACES}${CURLY_QUOTES}${CONTROLS}]`);

/** Where a real space would have been syntax, or been trimmed. Between two words an odd space is just text. */
const MISPLACED_SPACE = new RegExp(`[${ODD_SPACES}](?:(?<=(?:^-?|:|\\n[ \\t]*).)|(?=[ \\t]*(?:\\n|$)|#))`, "s");
const CURLY_QUOTED = new RegExp(`^[${CURLY_QUOTES}](?:.*[${CURLY_QUOTES}"']|[^${CURLY_QUOTES}]*)$`, "s");

/** The index of a character that changes the meaning of this unquoted scalar, or -1. */
export function findLookalike(plain: string): number {
  return CURLY_QUOTED.test(plain) ? 0 : plain.search(MISPLACED_SPACE);
}

export function characterName(character: string): string {
  const code = `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
  if (CONTROL.test(character)) return `a control character (${code})`;
  if (character === "\u00a0" || character === "\u202f") return `a non-breaking space (${code})`;
  if (character === "\ufeff") return `a byte-order mark (${code})`;
  return /\s/.test(character) ? `an unusual space (${code})` : `an invisible character (${code})`;
}
