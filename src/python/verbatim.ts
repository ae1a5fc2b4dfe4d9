// Users' own code in generated files. Its style is their business, so tools are told to pass over it.
import { comment } from "./quote.js";
import { codeLines, lineEnd, PythonSyntaxError } from "./source/scan.js";
import { parseSuite } from "./source/statements.js";
import { stringValue } from "./source/syntax.js";

function keepUnformatted(code: string): string {
  if (!/fmt:\s*on|yapf:\s*enable/.test(code)) return code;
  const switchOn = /^#\s*(fmt:\s*on|yapf:\s*enable)\s*$/;
  return codeLines(code)
    .map(({ text, inString }) => (inString ? text : text.replace(switchOn, "# fmt: off")))
    .join("\n");
}

export function printVerbatim(code: string, indent: string): string {
  const lines = codeLines(keepUnformatted(code.replace(/^\s*\n/, "").trimEnd()));
  const indented = lines.map(({ text, inString }) => (inString ? text : text.trim() && indent + text));
  return `${indent}# fmt: off\n${indented.join("\n")}\n${indent}# fmt: on\n`;
}

const PRELUDE = "\n# Added by Penstock, to run first.\n";

/** A prelude waits at the end of a copy's text, so that lines still match the source. `printCopy` moves it up. */
export function withPrelude(text: string, prelude: string): string {
  return text.includes(PRELUDE) ? text + prelude : `${text.trimEnd()}\n${PRELUDE}${prelude}`;
}

function hoistPrelude(text: string): string {
  const split = text.lastIndexOf(PRELUDE);
  const code = text.slice(0, split);
  const suite = split < 0 ? undefined : parseSuite(code);
  if (!suite || suite instanceof PythonSyntaxError) return text;
  // Nothing may come before a docstring or an import from __future__.
  const last = suite.findLast((each, index) =>
    each.kind === "expression"
      ? index === 0 && stringValue(each.value) !== undefined
      : each.kind === "from" && each.module.id === "__future__",
  );
  const at = last ? lineEnd(code, last.end) + 1 : 0;
  return `${code.slice(0, at)}${text.slice(split)}\n${code.slice(at)}`;
}

/** A copy of a user's module, under a header. That also puts any encoding line of theirs out of effect. */
export function printCopy(header: string, text: string): string {
  const body = keepUnformatted(hoistPrelude(text))
    .replace(/^\s*\n/, "")
    .trimEnd();
  return `${comment(header, "")}# ruff: noqa\n${body && `# fmt: off\n${body}\n`}`;
}
