// All of YAML, by the `yaml` package. Only a file that the quick parser gave up on comes here.
import { createRequire } from "node:module";
import type * as Yaml from "yaml";
import type { Data } from "../../model/values.js";
import { construct } from "./construct.js";
import { explain } from "./explain.js";
import { type Fault, tooDeep, tooMuch } from "./fault.js";
import { MAX_DEPTH, MAX_TOKENS } from "./limits.js";
import type { Places } from "./places.js";
import { checkTokens, type Token } from "./tokens.js";

export interface Parsed {
  /** What could be made of the text, even if it has faults. */
  readonly documents: Data[];
  readonly faults: Fault[];
}

const OPTIONS = { schema: "failsafe", resolveKnownTags: false, uniqueKeys: false, keepSourceTokens: true } as const;

export function parseFully(text: string, json: boolean, places?: Places): Parsed {
  // Loading the package takes longer than most projects take to parse, so it waits until it is needed.
  const yaml: typeof Yaml = createRequire(import.meta.url)("yaml");
  const parser = new yaml.Parser();
  const tree: Yaml.CST.Token[] = [];
  const tokens: Token[] = [];
  let scalar: "plain" | "block" | undefined;
  let inBlock = false;
  let strays = 0;
  // To PyYAML the dash in `{separator: -}` is text, so the lexer is shown another character there.
  for (const lexeme of lenientLexer(yaml).lex(text.replace(/-(?=[,\]}])/g, "_"))) {
    const source = lexeme.includes("_") ? text.slice(parser.offset, parser.offset + lexeme.length) : lexeme;
    const [type, at] = [scalar ?? yaml.CST.tokenType(source), parser.offset];
    inBlock = type === "block-scalar-header" || (inBlock && type !== "block");
    scalar = type === "scalar" ? (inBlock ? "block" : "plain") : undefined;
    if (type !== "scalar" && type !== "doc-mode") tokens.push({ type, source, at });
    tree.push(...parser.next(source));
    // Only the first syntax error is reported, and each one is costly.
    if (tree.at(-1)?.type === "error" && ++strays > 100) break;
    // The parser's stack also holds the document and a scalar. `construct` applies the exact limit.
    if (parser.stack.length > MAX_DEPTH + 2) return { documents: [], faults: [tooDeep(at)] };
    if (tokens.length > MAX_TOKENS) {
      return { documents: [], faults: [tooMuch(at, "the file goes past", MAX_TOKENS, "YAML token")] };
    }
  }
  tree.push(...parser.end());

  const composer = new yaml.Composer(OPTIONS);
  const parsed = [...composer.compose(tree)];
  const slips = checkTokens(text, tokens, json);
  const built = construct(yaml, text, parsed, json, places);
  const [error] = [...parsed.flatMap((document) => document.errors), ...composer.streamInfo().errors]
    .filter((each) => !isHarmless(each))
    .sort((one, other) => one.pos[0] - other.pos[0]);
  if (!error) {
    const refused = slips.some((slip) => slip.severity !== "warning");
    return { documents: built.documents, faults: refused ? slips : [...slips, ...built.faults] };
  }
  // After one syntax error the rest are echoes. A slip on its line or above is the likelier cause.
  const explained = explain(text, tokens, error, json);
  const lineEnd = `${text}\n`.indexOf("\n", explained.at);
  const causes = slips.filter((slip) => slip.at <= lineEnd && slip.severity !== "warning");
  const cause = causes.find((slip) => slip.code !== "bad-syntax") ?? causes[0];
  const runaway = text[explained.at] === explained.find && cause?.code === "bad-syntax";
  return { documents: built.documents, faults: [runaway ? explained : (cause ?? explained)] };
}

/** PyYAML lets a comment touch a closing quote or bracket. */
function isHarmless(error: Yaml.YAMLError): boolean {
  return error.message.startsWith("Comments must be separated");
}

/** The private parts of the package's lexer that `lenientLexer` leans on. */
interface LexerState extends Record<"parseFlowCollection" | "parseQuotedScalar" | "parseLineStart", Step> {
  indentNext: number;
  charAt(ahead: number): string | undefined;
}
type Step = () => Generator<string, unknown>;

/**
 * PyYAML lets the later lines of a flow collection or a quoted string have any indentation, and people rely
 * on it. The package has no option for that, so its lexer's least indentation is lifted while it reads those.
 */
function lenientLexer(yaml: typeof Yaml): Yaml.Lexer {
  const lexer = new yaml.Lexer();
  const inner = lexer as unknown as LexerState;
  for (const name of ["parseFlowCollection", "parseQuotedScalar"] as const) {
    const step = inner[name];
    inner[name] = function* () {
      const least = inner.indentNext;
      inner.indentNext = 0;
      const next = yield* step.call(lexer);
      inner.indentNext = least;
      return next;
    };
  }
  // The lexer also lets a comment or a blank line lower that indentation, so that a value swallows the next key.
  const { parseLineStart } = inner;
  inner.parseLineStart = function* () {
    const least = inner.indentNext;
    let ahead = 0;
    while (inner.charAt(ahead) === " ") ahead++;
    const first = inner.charAt(ahead);
    const next = yield* parseLineStart.call(lexer);
    if (first === "#" || first === "\n") inner.indentNext = least;
    return next;
  };
  return lexer;
}
