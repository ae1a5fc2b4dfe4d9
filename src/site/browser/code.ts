// A file's text, in colour, with its line numbers.
import Prism from "prismjs";
import "prismjs/components/prism-python.js";
import "prismjs/components/prism-sql.js";
import "prismjs/components/prism-yaml.js";
import type { Listing } from "../types.js";
import { h } from "./dom.js";
import { part } from "./project.js";

/** Of a longer file, only the lines around the dataset's are shown. */
const MOST_LINES = 1500;
const LANGUAGES: Readonly<Record<string, string>> = { py: "python", ddl: "sql", json: "yaml" };

export async function showListing({ path, part: number, line }: Listing): Promise<HTMLElement> {
  const all = (await part<string>(number)).trimEnd().split("\n");
  const first = Math.max(0, Math.min((line ?? 0) - MOST_LINES / 2, all.length - MOST_LINES));
  const text = all.slice(first, first + MOST_LINES).join("\n");
  const ending = path.split(".").at(-1) ?? "";
  const grammar = Prism.languages[LANGUAGES[ending] ?? ending];

  const lines: HTMLElement[] = [];
  const startLine = (): number => {
    const at = first + lines.length + 1;
    return lines.push(h("span", { class: at === line ? "line marked" : "line", "data-line": at }));
  };
  const add = (tokens: Prism.TokenStream, type?: string): void => {
    if (Array.isArray(tokens)) for (const each of tokens) add(each, type);
    else if (typeof tokens !== "string") add(tokens.content, tokens.type);
    else {
      for (const [at, piece] of tokens.split("\n").entries()) {
        if (at > 0) startLine();
        lines.at(-1)?.append(type ? h("span", { class: `code-${type}` }, piece) : piece);
      }
    }
  };
  startLine();
  add(grammar && text.length < 300_000 ? Prism.tokenize(text, grammar) : text);

  const code = h("pre", { tabindex: 0, role: "group", "aria-label": path }, h("code", {}, lines));
  requestAnimationFrame(() => code.scrollTo(0, (lines[(line ?? 0) - first - 1]?.offsetTop ?? 0) - 80));
  const range = all.length > MOST_LINES && `, lines ${first + 1} to ${first + lines.length} of ${all.length}`;
  return h("figure", { class: "card listing" }, h("figcaption", {}, path, range), code);
}
