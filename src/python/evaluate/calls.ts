// Attributes and calls.
import type { Node } from "../source/syntax.js";
import { evaluate } from "./expressions.js";
import { builtin, dictMethod, known, listMethod, textMethod } from "./library.js";
import { type Machine, spend } from "./machine.js";
import { runBody } from "./statements.js";
import {
  type Arguments,
  type Callable,
  dict,
  dottedName,
  either,
  forEachOption,
  is,
  isScalar,
  itemsOf,
  list,
  optionsOf,
  positional,
  type Result,
  type Scope,
  UNKNOWN,
  type Value,
  type ValueOf,
} from "./values.js";

const isOpaque = (value: Value): boolean => is(value, "outside") || is(value, "member") || is(value, "result");

/** What the object or the nearest of its bases holds under a name, and which of them that is. */
function inherited(machine: Machine, start: ValueOf<"object">, name: string): [Value, Value] | undefined {
  const line = new Set<Value>([start]);
  for (const object of line) {
    spend(machine);
    if (!is(object, "object")) continue;
    const value = object.scope.variables.get(name);
    if (value !== undefined) return [value, object];
    for (const base of object.bases) line.add(base);
  }
  return undefined;
}

function bind(callable: Callable, { args, keywords }: Arguments): Callable {
  const { bound } = callable;
  return {
    ...callable,
    bound: { args: [...bound.args, ...args], keywords: new Map([...bound.keywords, ...keywords]) },
  };
}

export function member(machine: Machine, object: Value, name: string): Value {
  // A DataFrame that took one of several ways stays one value, or each further step would multiply the work.
  if (is(object, "either") && !object.options.every(isOpaque)) {
    return either(object.options.filter((each) => each !== null).map((each) => member(machine, each, name)));
  }
  const [value, owner] = (is(object, "object") && inherited(machine, object, name)) || [];
  if (value === undefined) return { kind: "member", object, name };
  if (!is(value, "function") || value.node.kind === "lambda" || !is(owner, "object") || !owner.isClass) return value;
  const marks = value.node.decorators.map((each) => (each.kind === "name" ? each.id : ""));
  const onClass = is(object, "object") && object.isClass;
  if (marks.includes("staticmethod") || (onClass && !marks.includes("classmethod"))) return value;
  return marks.includes("property") ? invoke(machine, value, positional(object)) : bind(value, positional(object));
}

export function call(machine: Machine, callee: Value, given: Arguments, node: Node, scope: Scope): Value {
  if (is(callee, "either")) return either(callee.options.map((each) => call(machine, each, given, node, scope)));
  if (is(callee, "function")) return invoke(machine, callee, given);
  if (is(callee, "object") && callee.isClass) {
    const instance: Value = {
      kind: "object",
      scope: { variables: new Map(given.keywords), source: scope.source },
      bases: [callee],
    };
    const initialise = member(machine, instance, "__init__");
    if (is(initialise, "function")) invoke(machine, initialise, given);
    return instance;
  }
  const worked = workOut(machine, callee, given, node, scope);
  if (worked !== undefined) return worked;
  const result: Result = { kind: "result", callee, args: given.args, keywords: given.keywords };
  machine.onCall?.(result, node, scope.source);
  if (machine.followsCallbacks) {
    for (const each of [...given.args, ...given.keywords.values()].flatMap(optionsOf)) {
      if (is(each, "function")) invoke(machine, each, { args: [], keywords: new Map([["**", UNKNOWN]]) });
    }
  }
  return result;
}

function workOut(machine: Machine, callee: Value, given: Arguments, node: Node, scope: Scope): Value | undefined {
  const [first = UNKNOWN, ...rest] = given.args;
  const { keywords } = given;
  const apply = (...args: Value[]): Value => call(machine, first, positional(...args), node, scope);
  const path = dottedName(callee);
  if (is(callee, "member")) {
    const { object, name } = callee;
    if (is(object, "list")) return listMethod(object, name, given, machine.doubts === 0);
    if (is(object, "dict")) return dictMethod(object, name, given, machine.doubts === 0);
    if (name === "transform" && is(first, "function"))
      return invoke(machine, first, { args: [object, ...rest], keywords });
    if (typeof object === "string") {
      return forEachOption(given.args, (args) => {
        spend(machine, object.length >> 4);
        return known(textMethod(object, name, { args, keywords }));
      });
    }
  }
  if (path === undefined) return undefined;
  if (path === "functools.partial" && is(first, "function")) return bind(first, { args: rest, keywords });
  if ((path === "map" || path === "functools.reduce") && !isScalar(first)) {
    const { items, loose } = itemsOf(known(rest[0]));
    if (path === "map")
      return list(
        items.map((item) => apply(item)),
        loose,
      );
    const [start = UNKNOWN, ...others] = [
      ...rest.slice(1),
      ...(loose && rest.length < 2 ? items.slice(0, 1) : []),
      ...items,
    ];
    return others.reduce((sofar, item) => apply(sofar, item), start);
  }
  return builtin(path, given);
}

const DEEPEST_CALL = 30;

export function invoke(machine: Machine, callable: Callable, given: Arguments): Value {
  const { node, defaults } = callable;
  const underWay = machine.calls.filter((each) => each === node).length;
  spend(machine);
  if (underWay > 2) return UNKNOWN;
  if (machine.calls.length >= DEEPEST_CALL) spend(machine, Infinity);
  const { args, keywords } = bind(callable, given).bound;
  const scope: Scope = { variables: new Map(), outer: callable.scope, source: callable.scope.source };
  const spare = new Map(keywords);
  let next = 0;
  for (const { id, takes } of node.parameters) {
    let value: Value | undefined;
    if (takes === "*") value = list(args.slice(next));
    else if (takes === "**") value = dict(spare, keywords.has("**"));
    else if (takes !== "keyword" && next < args.length) value = args[next++];
    else value = keywords.has(id) || keywords.has("**") ? keywords.get(id) : defaults.get(id);
    spare.delete(id);
    // The last round of a recursion stands for all that would follow.
    scope.variables.set(id, underWay === 2 ? UNKNOWN : known(value));
  }
  machine.calls.push(node);
  const result = node.kind === "lambda" ? evaluate(machine, scope, node.body) : runBody(machine, scope, node.body);
  machine.calls.pop();
  return result;
}
