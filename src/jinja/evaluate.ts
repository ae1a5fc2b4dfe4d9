// Walks the tree with Python's rules.
import type { DataMap } from "../model/values.js";
import { fromData } from "./data.js";
import { filterNamed } from "./library/filters.js";
import { GLOBALS } from "./library/globals.js";
import { looping } from "./library/loop.js";
import { testNamed } from "./library/tests.js";
import { exceed, fail, JINJA_LIMITS, spend } from "./limits.js";
import { lookUp, missing, slice } from "./python/access.js";
import { apply, NO_KEYWORDS } from "./python/builtin.js";
import { unpack } from "./python/collections.js";
import { calculate, concatenate, holds } from "./python/operators.js";
import { str } from "./python/print.js";
import {
  asNumber,
  asText,
  Dict,
  expected,
  isTrue,
  iterate,
  type Keywords,
  Lazy,
  Namespace,
  Opaque,
  Sequence,
  Undefined,
  type Value,
} from "./python/values.js";
import type { Argument, Expression, For, Macro, Name, Statement, Target } from "./syntax/tree.js";

/** One render. */
export interface Run {
  readonly variables: DataMap;
  readonly strict: boolean;
  /** This render's own copies of the parameters that it has read. */
  readonly copies: Map<string, Value>;
  /** Where each undefined name was first printed or looped over. */
  readonly undefinedNames: Map<string, number>;
  /** The operation under way, for a fault that knows no place of its own. */
  offset: number;
  calls: number;
  /** Above zero inside a condition, whose undefined names are only tested. */
  conditions: number;
}

export interface Scope {
  readonly run: Run;
  readonly names: Map<string, Value>;
  readonly outer?: Scope;
}

function inside(outer: Scope): Scope {
  spend(1);
  return { run: outer.run, names: new Map(), outer };
}

function resolve({ value: name, colno }: Name, scope: Scope): Value {
  for (let level: Scope | undefined = scope; level; level = level.outer) {
    const value = level.names.get(name);
    if (value !== undefined) return value;
    spend(0.125);
  }
  const { run } = scope;
  const data = Object.hasOwn(run.variables, name) ? run.variables[name] : undefined;
  if (data !== undefined) {
    if (!run.copies.has(name)) run.copies.set(name, fromData(data));
    return run.copies.get(name) ?? null;
  }
  const note = (): void => {
    if (run.conditions === 0 && !run.undefinedNames.has(name)) run.undefinedNames.set(name, colno);
  };
  return GLOBALS.get(name) ?? new Undefined(`\`${name}\` is undefined`, run.strict, colno, note);
}

function condition(node: Expression, scope: Scope): boolean {
  scope.run.conditions++;
  const verdict = isTrue(evaluate(node, scope));
  scope.run.conditions--;
  return verdict;
}

/** Evaluates the last operand of `node`, so that a fault in what follows points at `node` itself. */
function operand(part: Expression, node: { colno: number }, scope: Scope): Value {
  const value = evaluate(part, scope);
  scope.run.offset = node.colno;
  return value;
}

export function evaluate(node: Expression, scope: Scope): Value {
  const { run } = scope;
  run.offset = node.colno;
  spend(1);
  switch (node.typename) {
    case "Literal":
    case "TemplateData":
      return node.value;
    case "Symbol":
      return resolve(node, scope);
    case "Array":
    case "Tuple": {
      const items = node.children.map((child) => evaluate(child, scope));
      return node.typename === "Array" ? items : new Sequence("tuple", items);
    }
    case "Dict":
      return new Dict(node.pairs.map(([key, value]) => [evaluate(key, scope), operand(value, key, scope)]));
    case "Attribute":
    case "LookupVal": {
      const target = operand(node.target, node, scope);
      const key = node.typename === "Attribute" ? node.name : operand(node.val, node, scope);
      const found = lookUp(target, key, node.typename === "Attribute");
      return found === undefined ? missing(target, key, run.strict, node.colno) : found;
    }
    case "Slice":
      return slice(
        operand(node.target, node, scope),
        node.bounds.map((bound) => bound && operand(bound, node, scope)),
      );
    case "Not":
      return !condition(node.target, scope);
    case "Neg":
      return -asNumber(operand(node.target, node, scope));
    case "Pos":
      return asNumber(operand(node.target, node, scope));
    case "And":
    case "Or": {
      const left = evaluate(node.left, scope);
      return isTrue(left) === (node.typename === "Or") ? left : evaluate(node.right, scope);
    }
    case "BinOp":
      return calculate(node.operator, evaluate(node.left, scope), operand(node.right, node, scope));
    case "Compare": {
      run.conditions++;
      let left = evaluate(node.expr, scope);
      const verdict = node.ops.every(([operator, next]) => {
        const before = left;
        left = operand(next, node, scope);
        return holds(operator, before, left);
      });
      run.conditions--;
      return verdict;
    }
    case "InlineIf":
      if (condition(node.cond, scope)) return evaluate(node.body, scope);
      return node.else_ ? evaluate(node.else_, scope) : new Undefined("this `if` is false and has no `else`");
    case "FunCall": {
      const target = evaluate(node.target, scope);
      const [args, keywords] = argumentsOf(node, scope);
      return target instanceof Opaque && target.call ? target.call(args, keywords) : expected("a function", target);
    }
    case "Filter":
    case "Is": {
      const { typename, name, colno } = node;
      const builtin = typename === "Is" ? testNamed(name, colno) : filterNamed(name, colno, run.strict);
      return apply(builtin, evaluate(node.target, scope), ...argumentsOf(node, scope));
    }
    case "Capture":
      return execute(node.body, inside(scope));
    case "Macro":
      return new Opaque(
        "macro",
        (args, keywords) => deeper(run, () => execute(node.body, bindArguments(node, args, keywords, inside(scope)))),
        (name) => (name === "name" ? node.name : undefined),
      );
  }
}

function argumentsOf(node: { args: readonly Argument[]; colno: number }, scope: Scope): [Value[], Keywords] {
  scope.run.offset = node.colno;
  if (node.args.length === 0) return [[], NO_KEYWORDS];
  const args: Value[] = [];
  const keywords = new Map<string, Value>();
  for (const { name, value: expression } of node.args) {
    const value = operand(expression, node, scope);
    if (name === undefined) args.push(value);
    else if (name === "*") for (const item of iterate(value)) args.push(item);
    else {
      const pairs = name !== "**" ? [[name, value]] : value instanceof Dict ? value.pairs() : expected("a dict", value);
      for (const [key = null, item = null] of pairs) {
        spend(1);
        if (keywords.has(asText(key))) fail(`\`${key}\` is given twice`);
        keywords.set(asText(key), item);
      }
    }
  }
  return [args, keywords];
}

function deeper(run: Run, render: () => string): string {
  if (++run.calls > JINJA_LIMITS.calls) exceed("macros or loops call themselves", JINJA_LIMITS.calls, "levels deep");
  const text = render();
  run.calls--;
  return text;
}

function bindArguments(macro: Macro, args: Value[], keywords: Keywords, scope: Scope): Scope {
  const { names, run } = scope;
  const { parameters, extras } = macro;
  const unused = new Map(keywords);
  const absent: Macro["parameters"][number][] = [];
  const bind = (name: string, value: Value | undefined): void => {
    names.set(
      name,
      value === undefined ? new Undefined(`\`${macro.name}\` was given no \`${name}\``, run.strict) : value,
    );
  };
  spend(parameters.length);
  parameters.forEach((parameter, at) => {
    bind(parameter.name, at < args.length ? args[at] : keywords.get(parameter.name));
    if (at >= args.length && !unused.delete(parameter.name)) absent.push(parameter);
  });
  if (extras.has("caller")) {
    bind("caller", keywords.get("caller"));
    unused.delete("caller");
  }
  if (extras.has("kwargs")) bind("kwargs", new Dict(unused));
  else for (const name of unused.keys()) fail(`\`${macro.name}\` has no use for an argument \`${name}\``);
  if (extras.has("varargs")) bind("varargs", new Sequence("tuple", args.slice(parameters.length)));
  else if (args.length > parameters.length) fail(`too many arguments: \`${macro.name}\` takes ${parameters.length}`);
  for (const { name, fallback } of absent) if (fallback) bind(name, evaluate(fallback, scope));
  return scope;
}

function assign(target: Target, value: Value, scope: Scope): Scope {
  scope.run.offset = target.colno;
  if (target.typename === "Symbol") scope.names.set(target.value, value);
  else if (target.typename === "Unpack") {
    const items = unpack(value, target.children.length);
    for (const [at, child] of target.children.entries()) assign(child, items[at] ?? null, scope);
  } else {
    const owner = resolve(target.target, scope);
    (owner instanceof Namespace ? owner : expected("a `namespace()`", owner)).fields.set(target.name, value);
  }
  return scope;
}

export function execute(node: Statement, scope: Scope): string {
  switch (node.typename) {
    case "NodeList":
      return node.children.reduce((text, child) => concatenate(text, execute(child, scope)), "");
    case "Output":
      return str(operand(node.children[0], node.children[0], scope));
    case "If": {
      const branch = condition(node.cond, scope) ? node.body : node.else_;
      return branch ? execute(branch, scope) : "";
    }
    case "For":
      return executeLoop(node, evaluate(node.arr, scope), scope, 0);
    case "Set":
      assign(node.target, evaluate(node.value, scope), scope);
      return "";
    case "With": {
      const inner = inside(scope);
      for (const [target, value] of node.bindings) assign(target, evaluate(value, scope), inner);
      return execute(node.body, inner);
    }
  }
}

function executeLoop(node: For, items: Value, scope: Scope, depth: number): string {
  const { run } = scope;
  function* chosen(): Generator<Value, void> {
    run.offset = node.arr.colno;
    for (const item of iterate(items)) {
      if (!node.cond || condition(node.cond, assign(node.name, item, inside(scope)))) yield item;
    }
  }
  const recurse = (inner: Value): Value =>
    node.recursive
      ? deeper(run, () => executeLoop(node, inner, scope, depth + 1))
      : fail("only a loop marked `recursive` can be called");
  let text: string | undefined;
  for (const [item, loop] of looping(new Lazy(chosen()), depth, run.strict, recurse)) {
    const turn = assign(node.name, item, inside(scope));
    turn.names.set("loop", loop);
    text = concatenate(text ?? "", execute(node.body, turn));
  }
  return text ?? (node.else_ ? execute(node.else_, inside(scope)) : "");
}
