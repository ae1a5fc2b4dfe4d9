// The grammar of statements. It is our own because @lezer/python refuses valid code (a bare `yield`, `1.`)
// and takes invalid code (a stray indent), and a compiler can afford neither.
import {
  args,
  asTarget,
  atExpression,
  element,
  expression,
  loopTarget,
  moreOf,
  oneTarget,
  parameters,
  values,
} from "./expressions.js";
import { PythonSyntaxError } from "./scan.js";
import type { Branch, Expr, Imported, Stmt, Suite } from "./syntax.js";
import { Cursor } from "./tokens.js";

/** A module or a function's body, or the first error in it. */
export function parseSuite(text: string): Suite | PythonSyntaxError {
  try {
    if (text.includes("\0")) return new PythonSyntaxError(text.indexOf("\0"), "Python source cannot hold U+0000");
    return statements(new Cursor(text), "<end>");
  } catch (error) {
    if (error instanceof PythonSyntaxError) return error;
    throw error;
  }
}

function statements(cursor: Cursor, closer: string): Stmt[] {
  const found: Stmt[] = [];
  while (!cursor.take(closer)) {
    if (cursor.at("<indent>")) throw new PythonSyntaxError(cursor.token.start, "this line should not be indented");
    const statement = compound(cursor);
    if (statement) found.push(statement);
    else line(cursor, found);
  }
  return found;
}

function line(cursor: Cursor, found: Stmt[]): Stmt[] {
  do found.push(simple(cursor));
  while (cursor.take(";") && !cursor.at("<newline>"));
  cursor.expect("<newline>");
  return found;
}

/** From the colon on. */
function suite(cursor: Cursor): Suite {
  cursor.expect(":");
  if (!cursor.take("<newline>")) return line(cursor, []);
  cursor.expect("<indent>");
  return cursor.nested(() => statements(cursor, "<dedent>"));
}

const optional = (cursor: Cursor, keyword: string): Suite => (cursor.take(keyword) ? suite(cursor) : []);
const identifier = (cursor: Cursor): string => cursor.expect("<name>").text;

function separated<T>(cursor: Cursor, separator: string, read: (cursor: Cursor) => T): T[] {
  const items = [read(cursor)];
  while (cursor.take(separator)) items.push(read(cursor));
  return items;
}

function compound(cursor: Cursor): Stmt | undefined {
  const { start } = cursor.token;
  const decorators: Expr[] = [];
  for (; cursor.take("@"); cursor.expect("<newline>")) decorators.push(element(cursor));
  if (cursor.take("async") && !["def", "for", "with"].includes(cursor.token.kind)) cursor.missing("`def`");
  if (cursor.at("def") || cursor.at("class")) return definition(cursor, decorators, start);
  if (decorators.length > 0) cursor.missing("`def` or `class`");
  if (cursor.take("if")) {
    const branches = separated(cursor, "elif", (): Branch => ({ test: element(cursor), body: suite(cursor) }));
    if (cursor.take("else")) branches.push({ body: suite(cursor) });
    return { kind: "if", branches, start, end: cursor.end };
  }
  if (cursor.at("for") || cursor.at("while")) {
    const target = cursor.take("while") ? undefined : loopTarget(cursor);
    const over = target ? values(cursor) : element(cursor);
    return { kind: "loop", target, over, body: suite(cursor), last: optional(cursor, "else"), start, end: cursor.end };
  }
  if (cursor.take("with"))
    return { kind: "with", items: withItems(cursor), body: suite(cursor), start, end: cursor.end };
  if (cursor.take("try")) return tryRest(cursor, start);
  return cursor.token.text === "match" ? match(cursor) : undefined;
}

/** `[T: Bound, *Ts, **P]`, which no reader needs. */
function skipTypeParameters(cursor: Cursor): void {
  if (!cursor.take("[")) return;
  cursor.list("]", () => {
    if (!cursor.take("*")) cursor.take("**");
    identifier(cursor);
    if (cursor.take(":")) expression(cursor);
    if (cursor.take("=")) element(cursor);
  });
}

function definition(cursor: Cursor, decorators: Expr[], start: number): Stmt {
  const kind = cursor.next().kind === "def" ? "function" : "class";
  const id = identifier(cursor);
  skipTypeParameters(cursor);
  const taken = kind === "function" && cursor.expect("(") ? parameters(cursor, ")") : [];
  const bases = kind === "class" && cursor.take("(") ? args(cursor).map((each) => each.value) : [];
  const uses = kind === "function" && cursor.take("->") ? [expression(cursor)] : bases;
  return { kind, id, decorators, parameters: taken, uses, body: suite(cursor), start, end: cursor.end };
}

function withItems(cursor: Cursor): { value: Expr; target?: Expr }[] {
  const item = () => ({ value: expression(cursor), target: cursor.take("as") ? oneTarget(cursor) : undefined });
  const inParentheses = cursor.at("(")
    ? cursor.attempt(() => {
        cursor.next();
        const items = cursor.list(")", item);
        return cursor.at(":") ? items : cursor.missing("`:`");
      })
    : undefined;
  return inParentheses ?? separated(cursor, ",", item);
}

function tryRest(cursor: Cursor, start: number): Stmt {
  const first = suite(cursor);
  const branches: Branch[] = [];
  while (cursor.take("except")) {
    cursor.take("*");
    const uses = cursor.at(":") ? [] : [expression(cursor)];
    branches.push({ uses, binds: cursor.take("as") ? [identifier(cursor)] : [], body: suite(cursor) });
  }
  if (branches.length === 0 && !cursor.at("finally")) cursor.missing("`except` or `finally`");
  const body = [...first, ...optional(cursor, "else")];
  return { kind: "try", body, branches, last: optional(cursor, "finally"), start, end: cursor.end };
}

/** Undefined if `match` is only a name here. */
function match(cursor: Cursor): Stmt | undefined {
  const { start } = cursor.token;
  const subject = cursor.attempt(() => {
    cursor.next();
    const value = moreOf(cursor, element(cursor), element);
    for (const kind of [":", "<newline>", "<indent>"]) cursor.expect(kind);
    return value;
  });
  if (!subject) return undefined;
  const branches: Branch[] = [];
  while (!cursor.take("<dedent>")) branches.push(cursor.nested(matchCase));
  return { kind: "match", subject, branches, start, end: cursor.end };
}

/** A pattern is read only for the names that it uses and binds. */
function matchCase(cursor: Cursor): Branch {
  if (cursor.token.text !== "case") cursor.missing("`case`");
  const uses: Expr[] = [];
  const binds: string[] = [];
  let depth = 0;
  for (let previous = cursor.next().kind; depth > 0 || !["if", ":", "<newline>"].includes(cursor.token.kind); ) {
    const { kind, text: id, start, end } = cursor.next();
    if ("([{".includes(kind)) depth++;
    else if (")]}".includes(kind)) depth--;
    else if (kind === "<name>" && previous !== "." && !cursor.at("=")) {
      if (cursor.at(".") || cursor.at("(")) uses.push({ kind: "name", id, start, end });
      else binds.push(id);
    }
    previous = kind;
  }
  if (cursor.take("if")) uses.push(element(cursor));
  return { uses, binds, body: suite(cursor) };
}

function simple(cursor: Cursor): Stmt {
  const { kind, text, start } = cursor.token;
  if (text === "type" && cursor.peek(1).kind === "<name>") {
    cursor.next();
    const { text: id, start: from, end } = cursor.next();
    skipTypeParameters(cursor);
    cursor.expect("=");
    const targets: Expr[] = [{ kind: "name", id, start: from, end }];
    return { kind: "assign", targets, annotation: expression(cursor), start, end: cursor.end };
  }
  if (atExpression(cursor) || kind === "yield") return assignment(cursor);
  if (!/^(pass|break|continue|return|raise|assert|del|global|nonlocal|import|from)$/.test(kind))
    cursor.missing("a statement");
  cursor.next();
  switch (kind) {
    case "return":
      return { kind, value: atExpression(cursor) ? values(cursor) : undefined, start, end: cursor.end };
    case "raise":
      return { kind, parts: atExpression(cursor) ? separated(cursor, "from", expression) : [], start, end: cursor.end };
    case "assert":
      return { kind, parts: separated(cursor, ",", expression), start, end: cursor.end };
    case "del":
      return { kind, parts: [asTarget(values(cursor))], start, end: cursor.end };
    case "global":
    case "nonlocal":
      return { kind: "global", ids: separated(cursor, ",", identifier), start, end: cursor.end };
    case "import":
      return { kind, names: separated(cursor, ",", () => imported(cursor, dotted)), start, end: cursor.end };
    case "from":
      return fromRest(cursor, start);
    default:
      return { kind: kind as "pass" | "break" | "continue", parts: [], start, end: cursor.end };
  }
}

const dotted = (cursor: Cursor): string => separated(cursor, ".", identifier).join(".");

function imported(cursor: Cursor, read: (cursor: Cursor) => string): Imported {
  const { start } = cursor.token;
  return { id: read(cursor), alias: cursor.take("as") ? identifier(cursor) : undefined, start, end: cursor.end };
}

function fromRest(cursor: Cursor, start: number): Stmt {
  const from = cursor.token.start;
  let id = "";
  while (cursor.at(".") || cursor.at("...")) id += cursor.next().text;
  if (!id || !cursor.at("import")) id += dotted(cursor);
  const module = { id, start: from, end: cursor.end };
  cursor.expect("import");
  const member = () => imported(cursor, identifier);
  let names: Imported[];
  if (cursor.take("*")) names = [{ id: "*", start: cursor.end - 1, end: cursor.end }];
  else names = cursor.take("(") ? cursor.list(")", member, [member()]) : separated(cursor, ",", member);
  return { kind: "from", module, names, start, end: cursor.end };
}

const AUGMENTED = /^(?:\*\*|\/\/|<<|>>|[-+*/%@&|^])=$/;

function assignment(cursor: Cursor): Stmt {
  const { start } = cursor.token;
  const left = values(cursor);
  if (cursor.take(":")) {
    const [targets, annotation] = [[asTarget(left)], expression(cursor)];
    const value = cursor.take("=") ? values(cursor) : undefined;
    return { kind: "assign", targets, annotation, value, start, end: cursor.end };
  }
  if (AUGMENTED.test(cursor.token.kind)) {
    const operator = cursor.next().kind.slice(0, -1);
    const value: Expr = {
      kind: "binary",
      operator,
      left: asTarget(left),
      right: values(cursor),
      start,
      end: cursor.end,
    };
    return { kind: "assign", targets: [left], value, start, end: cursor.end };
  }
  if (!cursor.take("=")) return { kind: "expression", value: left, start, end: cursor.end };
  const rest = separated(cursor, "=", values);
  const targets = [left, ...rest.slice(0, -1)].map(asTarget);
  return { kind: "assign", targets, value: rest.at(-1), start, end: cursor.end };
}
