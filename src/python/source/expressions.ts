// The grammar of expressions.
import { PythonSyntaxError, type Range } from "./scan.js";
import { partsOfLiteral } from "./strings.js";
import type { Arg, Clause, Expr, Formatted, Parameter } from "./syntax.js";
import { Cursor } from "./tokens.js";

const LEVELS = ["or", "and", "", "== != < <= > >= in not is", "|", "^", "&", "<< >>", "+ -", "* / // % @", "", "**"];
const BINDING = new Map(LEVELS.flatMap((level, index) => level.split(" ").map((each) => [each, index] as const)));
const [NOT, COMPARISON, BITWISE_OR, SIGN] = [2, 3, 4, 10];
const STARTERS = new Set("<name> <number> <string> ( [ { - + ~ * ... not lambda await None True False".split(" "));

export const atExpression = (cursor: Cursor): boolean => STARTERS.has(cursor.token.kind);

/** The expression that fills `range`, read as if it stood in parentheses. */
export function expressionIn(text: string, range: Range, depth = 0): Expr {
  const cursor = new Cursor(text, range, depth);
  const first = cursor.at("yield") ? values(cursor) : element(cursor);
  const whole = atClause(cursor)
    ? comprehension(cursor, "generator", first, first.start)
    : moreOf(cursor, first, element);
  cursor.expect("<end>");
  return whole;
}

/** What may stand after `=` or `return`: `a`, `a, *b` or `yield a`. */
export function values(cursor: Cursor): Expr {
  const { start } = cursor.token;
  if (!cursor.take("yield")) return moreOf(cursor, starred(cursor), starred);
  const parts = cursor.take("from") || atExpression(cursor) ? [cursor.nested(values)] : [];
  return { kind: "other", parts, start, end: cursor.end };
}

/** `first`, or the tuple that it starts. */
export function moreOf(cursor: Cursor, first: Expr, read: (cursor: Cursor) => Expr): Expr {
  if (!cursor.at(",")) return first;
  const items = [first];
  while (cursor.take(",") && (atExpression(cursor) || (read === slice && cursor.at(":")))) items.push(read(cursor));
  return { kind: "tuple", items, start: first.start, end: cursor.end };
}

function unary(cursor: Cursor, read: (cursor: Cursor) => Expr): Expr {
  const { kind, start } = cursor.next();
  return { kind: "unary", operator: kind, operand: cursor.nested(read), start, end: cursor.end };
}

const starred = (cursor: Cursor): Expr => (cursor.at("*") ? unary(cursor, expression) : expression(cursor));

/** An item in brackets, or a condition: it may also be `name := value`. */
export function element(cursor: Cursor): Expr {
  const target = starred(cursor);
  if (target.kind !== "name" || !cursor.take(":=")) return target;
  return { kind: "walrus", target, value: expression(cursor), start: target.start, end: cursor.end };
}

export function expression(cursor: Cursor): Expr {
  const { start } = cursor.token;
  if (cursor.take("lambda")) {
    const taken = cursor.nested(() => parameters(cursor, ":"));
    return { kind: "lambda", parameters: taken, body: cursor.nested(expression), start, end: cursor.end };
  }
  const ifTrue = operation(cursor, 0);
  if (!cursor.take("if")) return ifTrue;
  const test = operation(cursor, 0);
  cursor.expect("else");
  return { kind: "conditional", test, ifTrue, ifFalse: cursor.nested(expression), start, end: cursor.end };
}

function operation(cursor: Cursor, least: number): Expr {
  const { kind, start } = cursor.token;
  let left: Expr;
  if (kind === "not" && least <= NOT) left = unary(cursor, () => operation(cursor, NOT));
  else if (kind === "-" || kind === "+" || kind === "~") left = unary(cursor, () => operation(cursor, SIGN));
  else left = kind === "await" ? unary(cursor, primary) : primary(cursor);
  for (let compared = false; ; ) {
    const level = BINDING.get(cursor.token.kind);
    if (level === undefined || level < least) return left;
    let operator = cursor.next().kind;
    if (operator === "not") operator += ` ${cursor.expect("in").kind}`;
    else if (operator === "is" && cursor.take("not")) operator = "is not";
    const right = operator === "**" ? cursor.nested(() => operation(cursor, SIGN)) : operation(cursor, level + 1);
    const chained: boolean = compared && level === COMPARISON;
    const { end } = cursor;
    left = chained
      ? { kind: "other", parts: [left, right], start, end }
      : { kind: "binary", operator, left, right, start, end };
    compared = level === COMPARISON;
  }
}

function primary(cursor: Cursor): Expr {
  const { start } = cursor.token;
  for (let object = atom(cursor); ; ) {
    if (cursor.take("."))
      object = { kind: "attribute", object, id: cursor.expect("<name>").text, start, end: cursor.end };
    else if (cursor.take("("))
      object = { kind: "call", callee: object, args: cursor.nested(args), start, end: cursor.end };
    else if (cursor.take("[")) {
      const index = cursor.nested(() => moreOf(cursor, slice(cursor), slice));
      object = { kind: "subscript", object, index, start, end: cursor.expect("]").end };
    } else return object;
  }
}

function slice(cursor: Cursor): Expr {
  const { start } = cursor.token;
  const first = cursor.at(":") ? undefined : element(cursor);
  if (first && !cursor.at(":")) return first;
  const bounds = [first];
  while (bounds.length < 3 && cursor.take(":")) bounds.push(atExpression(cursor) ? expression(cursor) : undefined);
  return { kind: "slice", bounds, start, end: cursor.end };
}

/** From after `(`. */
export function args(cursor: Cursor): Arg[] {
  let keywords: Set<string> | undefined;
  return cursor.list(")", (): Arg => {
    const { kind, text, start } = cursor.token;
    if (kind === "**" || (kind === "<name>" && cursor.peek(1).kind === "=")) {
      keywords ??= new Set();
      if (kind === "**") return { value: unary(cursor, expression) };
      if (keywords.has(text)) throw new PythonSyntaxError(start, `the argument \`${text}\` is given twice`);
      keywords.add(cursor.next().text);
      cursor.next();
      return { keyword: text, value: expression(cursor) };
    }
    if (keywords && kind !== "*") throw new PythonSyntaxError(start, "an argument with no name follows a named one");
    const value = element(cursor);
    return { value: atClause(cursor) ? comprehension(cursor, "generator", value, start) : value };
  });
}

/** As far as `closer`: `)` for a function, `:` for a lambda. */
export function parameters(cursor: Cursor, closer: string): Parameter[] {
  let found: Parameter[] = [];
  let takes: Parameter["takes"] = "position or keyword";
  cursor.list(closer, () => {
    const stars = cursor.take("*") ? "*" : cursor.take("**") ? "**" : undefined;
    if (stars) takes = "keyword";
    if (takes !== "keyword" && found.at(-1)?.takes === takes && cursor.take("/")) {
      found = found.map((each) => ({ ...each, takes: "position" }));
    } else if (stars !== "*" || !cursor.at(",")) {
      const { text: id, start } = cursor.expect("<name>");
      const annotation = closer === ")" && cursor.take(":") ? starred(cursor) : undefined;
      const fallback = !stars && cursor.take("=") ? expression(cursor) : undefined;
      if (takes !== "keyword" && !fallback && found.at(-1)?.fallback) {
        throw new PythonSyntaxError(start, `\`${id}\` needs a default, as the parameter before it has one`);
      }
      found.push({ id, takes: stars ?? takes, annotation, fallback });
    }
  });
  return found;
}

function atom(cursor: Cursor): Expr {
  const { kind, text, start, end } = cursor.token;
  if (kind === "<string>") return strings(cursor);
  if (kind === "(" || kind === "[") return cursor.nested(sequence);
  if (kind === "{") return cursor.nested(braces);
  if (cursor.take("<name>")) return { kind: "name", id: text, start, end };
  if (!["<number>", "True", "False", "None", "..."].includes(kind)) cursor.missing("an expression");
  return { kind: "constant", text: cursor.next().text, start, end };
}

function strings(cursor: Cursor): Expr {
  const { start } = cursor.token;
  const bytes = cursor.token.literal?.prefix.includes("b") ?? false;
  const parts: (string | Formatted)[] = [];
  for (let literal = cursor.token.literal; literal; literal = cursor.token.literal) {
    if (literal.prefix.includes("b") !== bytes) throw new PythonSyntaxError(literal.start, "bytes and text are mixed");
    const read = partsOfLiteral(cursor.text, literal, (field) =>
      cursor.nested(() => expressionIn(cursor.text, field.expression, cursor.depth)),
    );
    for (const part of read) parts.push(part);
    cursor.next();
  }
  return { kind: "string", parts, bytes, start, end: cursor.end };
}

function sequence(cursor: Cursor): Expr {
  const { kind: opener, start } = cursor.next();
  const [kind, closer] = opener === "(" ? (["tuple", ")"] as const) : (["list", "]"] as const);
  if (cursor.take(closer)) return { kind, items: [], start, end: cursor.end };
  const first = kind === "tuple" && cursor.at("yield") ? values(cursor) : element(cursor);
  if (kind === "tuple" && cursor.take(")")) return first;
  if (atClause(cursor)) return comprehension(cursor, kind === "list" ? "list" : "generator", first, start, closer);
  return { kind, items: cursor.list(closer, element, [first]), start, end: cursor.end };
}

function braces(cursor: Cursor): Expr {
  const { start } = cursor.next();
  const entry = (key?: Expr): [Expr | undefined, Expr] => {
    if (!key && cursor.take("**")) return [undefined, expression(cursor)];
    const known = key ?? expression(cursor);
    cursor.expect(":");
    return [known, expression(cursor)];
  };
  if (cursor.at("}") || cursor.at("**")) {
    return { kind: "dict", entries: cursor.list("}", () => entry()), start, end: cursor.end };
  }
  const first = element(cursor);
  if (atClause(cursor)) return comprehension(cursor, "set", first, start, "}");
  if (!cursor.at(":")) return { kind: "set", items: cursor.list("}", element, [first]), start, end: cursor.end };
  const pair = entry(first);
  const item: Expr = { kind: "tuple", items: [first, pair[1]], start: first.start, end: cursor.end };
  if (atClause(cursor)) return comprehension(cursor, "dict", item, start, "}");
  return { kind: "dict", entries: cursor.list("}", () => entry(), [pair]), start, end: cursor.end };
}

const atClause = (cursor: Cursor): boolean => cursor.at("for") || cursor.at("async");

type Form = (Expr & { kind: "comprehension" })["form"];

function comprehension(cursor: Cursor, form: Form, item: Expr, start: number, closer?: string): Expr {
  const clauses: Clause[] = [];
  while (atClause(cursor)) {
    cursor.take("async");
    const target = loopTarget(cursor);
    const iterable = operation(cursor, 0);
    const conditions: Expr[] = [];
    while (cursor.take("if")) conditions.push(operation(cursor, 0));
    clauses.push({ target, iterable, conditions });
  }
  if (closer) cursor.expect(closer);
  return { kind: "comprehension", form, item, clauses, start, end: cursor.end };
}

export function oneTarget(cursor: Cursor): Expr {
  return asTarget(cursor.at("*") ? unary(cursor, primary) : operation(cursor, BITWISE_OR));
}

/** From `for` to `in`. */
export function loopTarget(cursor: Cursor): Expr {
  cursor.expect("for");
  const target = moreOf(cursor, oneTarget(cursor), oneTarget);
  cursor.expect("in");
  return target;
}

export function asTarget(node: Expr): Expr {
  if (node.kind === "tuple" || node.kind === "list") node.items.forEach(asTarget);
  else if (node.kind === "unary" && node.operator === "*") asTarget(node.operand);
  else if (node.kind !== "name" && node.kind !== "attribute" && node.kind !== "subscript") {
    throw new PythonSyntaxError(node.start, "nothing can be assigned to this");
  }
  return node;
}
