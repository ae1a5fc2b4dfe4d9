// Puts a syntax error of the `yaml` package in terms of the slip that usually causes it.
import type { YAMLError } from "yaml";
import { type Fault, QUOTE_IT } from "./fault.js";
import { badStart, isQuoted, TAB_FAULT, type Token, unclosedQuote } from "./tokens.js";

const ALIGN = "line it up with the keys or dashes that it belongs with";

export function explain(text: string, tokens: readonly Token[], error: YAMLError, json: boolean): Fault {
  const [start, end] = error.pos;
  const at = Math.min(start, Math.max(0, text.trimEnd().length - 1));
  const lineStart = at === 0 ? 0 : text.lastIndexOf("\n", at - 1) + 1;
  const [line = ""] = text.slice(lineStart).split("\n", 1);
  const syntax = (message: string, hint?: string, where = at): Fault => ({
    code: "bad-syntax",
    at: where,
    message,
    hint,
  });
  const quotes = (message: string): Fault => ({ code: "needs-quotes", at, message, hint: QUOTE_IT });

  const runaway = tokens.find(
    (token) => isQuoted(token) && token.at < lineStart && token.at + token.source.length > lineStart,
  );
  if (runaway && at >= runaway.at + runaway.source.length) return unclosedQuote(runaway);
  if (!json && (error.code === "TAB_AS_INDENT" || /^ *\t/.test(line))) return { ...TAB_FAULT, at: lineStart };
  if (/^(?:<{7}|={7}|>{7})/.test(line)) return syntax("a merge conflict was left in the file", "resolve it", lineStart);

  const blamed = text.slice(start, end);
  switch (error.code) {
    case "BAD_DQ_ESCAPE":
      return syntax(
        `\`${blamed}\` is not an escape`,
        json ? "double the backslash" : "double the backslash, or use single quotes",
      );
    case "BAD_SCALAR_START":
      return badStart({ source: blamed, at });
    case "BLOCK_AS_IMPLICIT_KEY":
    case "MULTILINE_IMPLICIT_KEY": {
      const lastBreak = blamed.lastIndexOf("\n");
      const token = tokens.find((each) => each.at === start && each.source !== "");
      if (token && isQuoted(token) && token.source.includes("\n")) return unclosedQuote(token);
      if (token?.source.includes("\n") && /:\s+$/.test(text.slice(lineStart, start))) {
        const next = start + token.source.length - (token.source.split("\n").at(-1) ?? "").trimStart().length;
        return syntax("this key is indented under a line that already has a value", ALIGN, next);
      }
      if (lastBreak >= 0) return syntax("this line has no `: ` after its key", "write `key: value`, with the space");
      return quotes("a value that holds `: ` needs quotes");
    }
    case "BAD_INDENT":
      return syntax("this line's indentation matches nothing above it", ALIGN, lineStart + line.search(/[^ ]|$/));
  }
  if (/^Implicit map keys need/.test(error.message)) {
    return syntax("this line has no `: ` after its key", "write `key: value`, with the space");
  }
  if (/^Block scalar header/.test(error.message) || /^Not a YAML token/.test(error.message)) {
    return quotes("a value that starts with `>` or `|` needs quotes, unless its text starts on the next line");
  }
  if (!json && /at node end$/.test(error.message) && at > lineStart + line.search(/\S/)) {
    return quotes("this value goes on after its closing quote or bracket");
  }
  const [sentence = ""] = error.message.split("\n", 1);
  return syntax(sentence.charAt(0).toLowerCase() + sentence.slice(1, 200));
}
