// Watches the tokens of a file go by, for the slips that a parser either accepts or blames on a later line.
import type { CST } from "yaml";
import { type Fault, QUOTE_IT } from "./fault.js";
import { CONTROL, CURLY_QUOTE, characterName, findLookalike } from "./lookalikes.js";
import { plainValue } from "./scalars.js";

export interface Token {
  readonly type: CST.TokenType | "plain" | "block" | null;
  readonly source: string;
  readonly at: number;
}

export const TAB_FAULT = {
  code: "tab-indentation",
  message: "this line is indented with a tab",
  hint: "indent with spaces",
  find: "\t",
} as const;

const CLOSERS: Readonly<Record<string, string>> = { "[": "]", "{": "}" };

const DIRECTIVE = /^%(?:YAML|TAG) /;

export function isQuoted(token: Token): boolean {
  return token.type === "double-quoted-scalar" || token.type === "single-quoted-scalar";
}

export function checkTokens(text: string, tokens: readonly Token[], json: boolean): Fault[] {
  const faults: Fault[] = [];
  const open: Token[] = [];
  for (const [index, token] of tokens.entries()) {
    const { type, source, at } = token;
    const control = isQuoted(token) || type === "flow-error-end" ? -1 : source.search(CONTROL);
    if (control >= 0) faults.push(oddCharacter(token, control));
    if (type === "plain") {
      const fault = checkPlain(text, token, tokens[index - 3], open.length > 0, json);
      if (fault) faults.push(fault);
    } else if (type === "anchor" ? source.includes(":") : type === "directive-line" && !DIRECTIVE.test(source)) {
      faults.push(badStart(token));
    } else if (type === "space" && !json && open.length === 0 && source.includes("\t")) {
      const startsLine = at === 0 || text[at - 1] === "\n";
      if (startsLine && /[^\n#]/.test(text.charAt(at + source.length))) faults.push({ ...TAB_FAULT, at });
    } else if (type === "flow-map-start" || type === "flow-seq-start") {
      if (source === "{" && /[{%#]/.test(text.charAt(at + 1)) && text[at - 1] !== "{") faults.push(bareJinja(text, at));
      open.push(token);
    } else if (type === "flow-map-end" || type === "flow-seq-end" || type === "flow-error-end") {
      const opener = open.pop();
      if (opener && CLOSERS[opener.source] !== source) faults.push(unclosedBracket(opener));
    }
  }
  // A quote that runs to the end swallows the closing brackets too.
  const [last, opener] = [tokens.at(-1), open.at(-1)];
  if (last && isQuoted(last) && !last.source.endsWith(last.source.charAt(0))) faults.push(unclosedQuote(last));
  else if (opener) faults.push(unclosedBracket(opener));
  return faults;
}

function checkPlain(
  text: string,
  token: Token,
  key: Token | undefined,
  flow: boolean,
  json: boolean,
): Fault | undefined {
  const { source, at } = token;
  const odd = findLookalike(source);
  if (odd >= 0) {
    // Nothing depends on the words of a description.
    const prose = !flow && (key?.source === "description" || key?.source === "comment") && !source.includes("\n");
    return { ...oddCharacter(token, odd), ...(prose && { severity: "warning" }) };
  }
  const tab = flow ? -1 : source.search(/\n *\t[ \t]*[^ \t\n]/);
  if (tab >= 0) return { ...TAB_FAULT, at: at + tab + 1 };
  if (flow && !json && /^[?:]/.test(source)) return badStart(token);
  const next = text.charAt(at + source.length);
  if (flow && !json && Object.hasOwn(CLOSERS, next) && source !== "" && !source.endsWith(":")) {
    const message = `inside \`[ ]\` or \`{ }\`, a value that holds \`${next}\` needs quotes`;
    return { code: "needs-quotes", at, message, hint: QUOTE_IT };
  }
  if (flow && json && typeof plainValue(source, true) === "string") {
    if (/^\/[/*]/.test(source)) return { code: "bad-syntax", at, message: "JSON has no comments", hint: "remove it" };
    const hint = "text needs double quotes, values need commas between them, and a missing value is `null`";
    return { code: "bad-syntax", at, message: "this is not a JSON value", hint };
  }
  return undefined;
}

export function badStart({ source, at }: Omit<Token, "type">): Fault {
  const name = source[0] === "`" ? "a back-quote" : `\`${source[0]}\``;
  return { code: "needs-quotes", at, message: `text that starts with ${name} needs quotes`, hint: QUOTE_IT };
}

function oddCharacter({ source, at }: Token, index: number): Fault {
  const find = source.charAt(index);
  const place = { code: "lookalike-character", at: at + index, find } as const;
  if (CURLY_QUOTE.test(find)) {
    const message = `\`${find}\` is a curly quote, which would become part of the text`;
    return { ...place, message, hint: "use straight quotes" };
  }
  const hint = /[^\S\ufeff]/.test(find) ? "replace it with an ordinary space" : "delete it";
  return { ...place, message: `${characterName(find)} stands here, and would be read as text`, hint };
}

function bareJinja(text: string, at: number): Fault {
  const find = /^\{.[^\n]*?[}%#]\}/.exec(text.slice(at, at + 200))?.[0] ?? text.slice(at, at + 2);
  const message = `\`${find}\` has no quotes, so YAML reads it as a map`;
  const hint = text[at + 1] === "{" ? QUOTE_IT : "Jinja works only inside a quoted value or a block of text";
  return { code: "needs-quotes", at, find, message, hint };
}

function unclosedBracket({ source, at }: Token): Fault {
  const hint = `add the missing \`${CLOSERS[source]}\``;
  return { code: "bad-syntax", at, find: source, message: `this \`${source}\` is never closed`, hint };
}

export function unclosedQuote({ source, at }: Token): Fault {
  const [line = ""] = source.split("\n", 1);
  const find = source.charAt(0);
  const curly = line.search(CURLY_QUOTE);
  if (curly < 0) {
    const hint = find === '"' && line.endsWith('\\"') ? "write a backslash as `\\\\`" : `add the missing \`${find}\``;
    return { code: "bad-syntax", at, find, message: "this quote is not closed", hint };
  }
  const message = `this quote is not closed: \`${line[curly]}\` is a curly quote`;
  return { code: "lookalike-character", at, find, message, hint: "use straight quotes" };
}
