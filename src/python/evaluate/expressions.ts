import type { Expr, NodeOf } from "../source/syntax.js";
import { call, member } from "./calls.js";
import { known, operate, setEntry, slice, subscript, unary, update } from "./library.js";
import { type Machine, spend } from "./machine.js";
import { assign, defineFunction } from "./statements.js";
import {
  type Arguments,
  dict,
  either,
  forEachOption,
  is,
  isScalar,
  itemsOf,
  type List,
  list,
  NO_KEYWORDS,
  operation,
  optionsOf,
  outside,
  type Scope,
  text,
  truth,
  UNKNOWN,
  type Value,
} from "./values.js";

export function evaluate(machine: Machine, scope: Scope, node: Expr): Value {
  machine.depth++;
  spend(machine);
  const value = compute(machine, scope, node);
  machine.depth--;
  // Work that is done on a value is paid for by its size.
  for (const option of optionsOf(value)) spend(machine, sizeOf(option));
  return value;
}

function sizeOf(value: Value): number {
  if (isScalar(value)) return typeof value === "string" ? value.length >> 6 : 1;
  if (value.kind === "text") return value.parts.reduce<number>((sum, part) => sum + 1 + sizeOf(part), 0);
  return value.kind === "list" ? value.items.length : value.kind === "dict" ? value.entries.size : 1;
}

function lookUp(innermost: Scope, name: string): Value {
  for (let scope: Scope | undefined = innermost; scope; scope = scope.outer) {
    const value = scope.variables.get(name);
    if (value !== undefined) return value;
  }
  return outside(name);
}

const CONSTANTS: Readonly<Record<string, Value>> = { True: true, False: false, None: null };

function compute(machine: Machine, scope: Scope, node: Expr): Value {
  const inner = (part: Expr): Value => evaluate(machine, scope, part);
  switch (node.kind) {
    case "name":
      return lookUp(scope, node.id);
    case "constant":
      // Other numbers stay as they are written, as JavaScript would show them differently.
      return /^\d{1,15}$/.test(node.text) ? Number(node.text) : known(CONSTANTS[node.text], outside(node.text));
    case "string":
      return text(
        node.parts.map((part) => {
          if (typeof part === "string") return part;
          return part.bare ? inner(part.value) : operation("format", inner(part.value));
        }),
      );
    case "attribute":
      return member(machine, inner(node.object), node.id);
    case "subscript": {
      const [object, index] = [inner(node.object), inner(node.index)];
      return forEachOption([object, index], ([whole = null, key = null]) =>
        known(
          node.index.kind === "slice" ? slice(whole, itemsOf(key).items) : subscript(whole, key),
          operation("[]", whole, key),
        ),
      );
    }
    case "slice":
      return list(node.bounds.map((bound) => (bound ? inner(bound) : null)));
    case "call":
      return call(machine, inner(node.callee), argumentsOf(machine, scope, node), node, scope);
    case "list":
    case "tuple":
    case "set":
      return spread(machine, scope, node.items);
    case "dict": {
      const made = dict([]);
      for (const [key, value] of node.entries) {
        if (key) setEntry(made, inner(key), inner(value), true);
        else update(made, inner(value), true);
      }
      return made;
    }
    case "binary": {
      const { operator } = node;
      const left = inner(node.left);
      if (operator === "and" || operator === "or") {
        const stops = optionsOf(left).filter((each) => truth(each) !== (operator === "and"));
        return truth(left) === (operator === "or") ? left : either([...stops, inner(node.right)]);
      }
      return forEachOption([left, inner(node.right)], ([a = null, b = null]) =>
        known(operate(operator, a, b), operation(operator, a, b)),
      );
    }
    case "unary": {
      const value = inner(node.operand);
      return node.operator === "not" && truth(value) !== undefined ? !truth(value) : unary(node.operator, value);
    }
    case "conditional": {
      const holds = truth(inner(node.test));
      return holds === undefined
        ? either([inner(node.ifTrue), inner(node.ifFalse)])
        : inner(holds ? node.ifTrue : node.ifFalse);
    }
    case "lambda":
      return defineFunction(machine, scope, node);
    case "comprehension":
      return comprehend(machine, scope, node);
    case "walrus": {
      const value = inner(node.value);
      assign(machine, scope, node.target, value);
      return value;
    }
    case "other":
      return operation("?", ...node.parts.map(inner));
  }
}

function spread(machine: Machine, scope: Scope, nodes: readonly Expr[]): List {
  const made = list([]);
  for (const node of nodes) {
    if (node.kind === "unary" && node.operator === "*") {
      const { items, loose } = itemsOf(evaluate(machine, scope, node.operand));
      for (const item of items) made.items.push(item);
      made.loose ||= loose;
    } else made.items.push(evaluate(machine, scope, node));
  }
  return made;
}

function argumentsOf(machine: Machine, scope: Scope, node: NodeOf<"call">): Arguments {
  const plain: Expr[] = [];
  const keywords = new Map<string, Value>();
  for (const { keyword, value } of node.args) {
    if (keyword !== undefined) keywords.set(keyword, evaluate(machine, scope, value));
    else if (value.kind !== "unary" || value.operator !== "**") plain.push(value);
    else {
      const given = evaluate(machine, scope, value.operand);
      if (is(given, "dict"))
        for (const [key, each] of given.entries) keywords.set(isScalar(key) ? String(key) : "**", each);
      if (!is(given, "dict") || given.loose) keywords.set("**", UNKNOWN);
    }
  }
  return { args: spread(machine, scope, plain).items, keywords: keywords.size > 0 ? keywords : NO_KEYWORDS };
}

function comprehend(machine: Machine, outer: Scope, node: NodeOf<"comprehension">): Value {
  const scope: Scope = { variables: new Map(), outer, source: outer.source };
  const made = list([]);
  const step = (index: number): void => {
    const clause = node.clauses[index];
    if (!clause) return void made.items.push(evaluate(machine, scope, node.item));
    const { items, loose } = itemsOf(evaluate(machine, scope, clause.iterable));
    made.loose ||= loose;
    machine.depth++;
    for (const item of [...items]) {
      assign(machine, scope, clause.target, item);
      const truths = clause.conditions.map((condition) => truth(evaluate(machine, scope, condition)));
      if (truths.includes(false)) continue;
      made.loose ||= truths.includes(undefined);
      step(index + 1);
    }
    machine.depth--;
  };
  step(0);
  if (node.form !== "dict") return made;
  const entries = dict([]);
  update(entries, made, true);
  return entries;
}
