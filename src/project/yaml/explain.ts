// Puts a syntax error of the `yaml` package in terms of the slip that usually causes it.
import type { YAMLError } from "yaml";
import { type Fault, QUOTE_IT } from "./fault.js";
import { badStart, isQuoted, TAB_FAULT, type Token, unclosedQuote } from "./tokens.js";

const ALIGN = "line it up with the keys or dashes that it belongs with";
const ADD_COLON = "write `key: value` with the space; or, if the line belongs to a block of text, indent it";

function syntax(at: number, message: string, hint?: string): Fault {
  return { code: "bad-syntax", at, message, hint };
}

function quotes(at: number, message: string): Fault {
  return { code: "needs-quotes", at, message, hint: QUOTE_IT };
}

function nesting({ type }: Token): number {
  if (type === "flow-map-start" || type === "flow-seq-start") return 1;
  return type === "flow-map-end" || type === "flow-seq-end" ? -1 : 0;
}

export function explain(text: string, tokens: readonly Token[], error: YAMLError, json: boolean): Fault {
  const { code, message, pos } = error;
  const at = Math.min(pos[0], Math.max(0, text.trimEnd().length - 1));
  const lineStart = at === 0 ? 0 : text.lastIndexOf("\n", at - 1) + 1;
  const [line = ""] = text.slice(lineStart).split("\n", 1);
  const content = lineStart + line.search(/[^ ]|$/);

  const runaway = tokens.findLast((token) => token.at < lineStart);
  if (runaway && isQuoted(runaway) && at >= runaway.at + runaway.source.length) return unclosedQuote(runaway);
  if (!json && (code === "TAB_AS_INDENT" || text[content] === "\t")) return { ...TAB_FAULT, at: lineStart };
  if (/^(?:<{7}|={7}|>{7})/.test(line)) return syntax(lineStart, "a merge conflict was left in the file", "resolve it");
  if (line.startsWith("```")) return syntax(lineStart, "a Markdown fence was left in the file", "delete the line");
  if (/^\s*\/[/*]/.test(line)) {
    return syntax(content, json ? "JSON has no comments" : "a YAML comment starts with `#`", "delete the line");
  }

  if (code === "BAD_DQ_ESCAPE") {
    const find = text.slice(at, at + 2);
    const hint = json ? "double the backslash" : "double the backslash, or use single quotes";
    return { ...syntax(at, `\`${find}\` is not a valid escape here`, hint), find };
  }
  if (code === "BAD_SCALAR_START" || code === "BAD_ALIAS") return badStart({ source: text.charAt(at), at });
  if (code === "BAD_INDENT" || message.startsWith("Sequence item without")) {
    return syntax(content, "this line's indentation matches nothing above it", ALIGN);
  }
  if (code === "BLOCK_AS_IMPLICIT_KEY" || code === "MULTILINE_IMPLICIT_KEY" || code === "BLOCK_IN_FLOW") {
    const token = tokens.find((each) => each.at === at && each.source !== "");
    const lines = token?.source.split("\n") ?? [];
    if (token && isQuoted(token) && lines.length > 1) return unclosedQuote(token);
    if (at <= content && text[content] === "-") return syntax(content, "this list item stands among keys", ALIGN);
    if (lines.length < 2) return quotes(at, "a value that holds `: ` needs quotes");
    const key = at + (token?.source.length ?? 0) - (lines.at(-1) ?? "").trimStart().length;
    const isInFlow = tokens.reduce((open, each) => (each.at < at ? open + nesting(each) : open), 0) > 0;
    if (isInFlow) return syntax(key, "a comma is missing before this key");
    if (at > content && text.slice(content, at).trimEnd().endsWith(":")) {
      return syntax(key, "this key is indented under a line that already has a value", ALIGN);
    }
    return syntax(at, "this line has no `: ` after its key", ADD_COLON);
  }
  if (message.startsWith("Implicit map keys need")) return syntax(at, "this line has no `: ` after its key", ADD_COLON);
  if (/^Missing ,/.test(message)) return syntax(at, "a comma is missing before this");
  if (/^Unexpected flow-...-end/.test(message)) return syntax(at, `this \`${text[at]}\` closes nothing`, "delete it");
  if (/^(?:Block scalar header|Not a YAML token)/.test(message)) {
    return quotes(at, "text that starts with `>` or `|` needs quotes, unless it is a block on the lines below");
  }
  if (!json && message.endsWith("at node end") && at > content) {
    return quotes(at, "this value goes on after its closing quote or bracket");
  }
  const [sentence = ""] = message.split("\n", 1);
  return syntax(at, sentence.charAt(0).toLowerCase() + sentence.slice(1, 200));
}
