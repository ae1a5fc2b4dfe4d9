// Follows statements. Where a condition cannot be decided, it follows every way.
import { PythonSyntaxError } from "../source/scan.js";
import { boundNames } from "../source/scope.js";
import type { Branch, Expr, NodeOf, Stmt, Suite } from "../source/syntax.js";
import { call, member } from "./calls.js";
import { evaluate } from "./expressions.js";
import { known, setEntry, subscript } from "./library.js";
import { followEach, type Machine, spend, suiteOf } from "./machine.js";
import {
  type Callable,
  either,
  is,
  itemsOf,
  list,
  operation,
  optionsOf,
  outside,
  positional,
  type Scope,
  type Source,
  truth,
  UNKNOWN,
  type Value,
} from "./values.js";

interface Frame {
  readonly machine: Machine;
  readonly scope: Scope;
  readonly results: Value[];
  /** Names that belong to a scope further out. */
  readonly shared: string[];
}

type Exit = "next" | "leave" | "break" | "continue";

/** What a function's body returns. */
export function runBody(machine: Machine, scope: Scope, body: Suite): Value {
  const frame: Frame = { machine, scope, results: [], shared: [] };
  if (run(frame, body) !== "leave") frame.results.push(null);
  for (const name of frame.shared) {
    let owner = scope.outer;
    while (owner?.outer && !owner.variables.has(name)) owner = owner.outer;
    const values = [owner?.variables.get(name), scope.variables.get(name)].filter((each) => each !== undefined);
    owner?.variables.set(name, either(values));
  }
  return either(frame.results);
}

/** A module at hand, which runs the first time that it is asked for. */
export function loadModule(machine: Machine, source: Source): Value {
  let module = machine.modules.get(source);
  if (module === undefined) {
    const scope: Scope = { variables: new Map([["__name__", source.module]]), source };
    module = { kind: "object", scope, bases: [] };
    machine.modules.set(source, module);
    const suite = suiteOf(source);
    if (!(suite instanceof PythonSyntaxError)) runBody(machine, scope, suite);
  }
  return module;
}

function importModule(machine: Machine, name: string): Value | undefined {
  spend(machine, machine.sources.length);
  const source = machine.sources.find(({ module }) => module === name || module === `${name}.__init__`);
  const isFolder = !source && machine.sources.some(({ module }) => module.startsWith(`${name}.`));
  if (isFolder) return folderModule(machine, name);
  const module = source && loadModule(machine, source);
  // Importing a module makes it an attribute of its package.
  const dot = name.lastIndexOf(".");
  const parent = module && dot > 0 ? importModule(machine, name.slice(0, dot)) : undefined;
  if (module && is(parent, "object") && !parent.scope.variables.has(name.slice(dot + 1))) {
    parent.scope.variables.set(name.slice(dot + 1), module);
  }
  return module;
}

function folderModule(machine: Machine, name: string): Value | undefined {
  machine.sources.push({ module: `${name}.__init__`, file: "", text: "" });
  return importModule(machine, name);
}

function runImport({ machine, scope }: Frame, statement: NodeOf<"import" | "from">): void {
  const find = (name: string): Value => importModule(machine, name) ?? outside(name);
  for (const { id, alias } of statement.names) {
    if (statement.kind === "import") {
      const [module, top = id] = [find(id), id.split(".")[0]];
      scope.variables.set(alias ?? top, alias ? module : find(top));
      continue;
    }
    const [, dots = "", rest = ""] = /^(\.*)(.*)$/.exec(statement.module.id) ?? [];
    const from = [...(dots ? scope.source.module.split(".").slice(0, -dots.length) : []), rest]
      .filter(Boolean)
      .join(".");
    const module = find(from);
    if (id !== "*") {
      if (!is(module, "object") || !module.scope.variables.has(id)) importModule(machine, `${from}.${id}`);
      scope.variables.set(alias ?? id, member(machine, module, id));
    } else if (is(module, "object")) {
      for (const [name, value] of module.scope.variables) if (!name.startsWith("_")) scope.variables.set(name, value);
    }
  }
}

export function defineFunction(machine: Machine, scope: Scope, node: Callable["node"]): Callable {
  const defaults = new Map<string, Value>();
  for (const { id, fallback } of node.parameters) if (fallback) defaults.set(id, evaluate(machine, scope, fallback));
  return { kind: "function", node, scope, defaults, bound: positional() };
}

function define({ machine, scope }: Frame, node: NodeOf<"function" | "class">): Value {
  if (node.kind === "class") {
    const own: Scope = { variables: new Map(), outer: scope, source: scope.source };
    runBody(machine, own, node.body);
    // Methods do not see the names of their class.
    for (const [name, value] of own.variables)
      if (is(value, "function") && value.scope === own) own.variables.set(name, { ...value, scope });
    return {
      kind: "object",
      scope: own,
      bases: node.uses.map((base) => evaluate(machine, scope, base)),
      isClass: true,
    };
  }
  return node.decorators.reduceRight(
    (decorated: Value, written) => {
      const decorator = evaluate(machine, scope, written);
      if (is(decorator, "function")) return call(machine, decorator, positional(decorated), written, scope);
      if (is(decorated, "function")) machine.onDecorator?.(decorator, decorated);
      return decorated;
    },
    defineFunction(machine, scope, node),
  );
}

export function assign(machine: Machine, scope: Scope, target: Expr, value: Value): void {
  spend(machine);
  const surely = machine.doubts === 0;
  if (target.kind === "name") scope.variables.set(target.id, value);
  else if (target.kind === "unary") assign(machine, scope, target.operand, value);
  else if (target.kind === "tuple" || target.kind === "list") {
    const star = target.items.findIndex((item) => item.kind === "unary");
    target.items.forEach((item, index) => {
      const after = target.items.length - 1 - index;
      const pick = (whole: Value): Value => {
        if (index !== star) return known(subscript(whole, star >= 0 && index > star ? -1 - after : index));
        const { items, loose } = itemsOf(whole);
        return list(loose ? [...items] : items.slice(index, items.length - after), loose);
      };
      assign(machine, scope, item, either(optionsOf(value).map(pick)));
    });
  } else if (target.kind === "attribute" || target.kind === "subscript") {
    const key = target.kind === "attribute" ? target.id : evaluate(machine, scope, target.index);
    for (const object of optionsOf(evaluate(machine, scope, target.object))) {
      if (is(object, "dict")) setEntry(object, key, value, surely);
      else if (is(object, "list")) Object.assign(object, list([...object.items, value], true));
      else if (is(object, "object") && typeof key === "string") {
        const before = object.scope.variables.get(key);
        object.scope.variables.set(key, surely || before === undefined ? value : either([before, value]));
      }
    }
  }
}

function run(frame: Frame, suite: Suite): Exit {
  let exit: Exit = "next";
  frame.machine.depth += 2;
  for (const statement of suite) {
    spend(frame.machine);
    exit = step(frame, statement);
    if (exit !== "next") break;
  }
  frame.machine.depth -= 2;
  return exit;
}

/** Runs the one way that is open, or else each of them. */
function choose(frame: Frame, ways: readonly Branch[]): Exit {
  const exits = new Set<Exit>();
  const arms = ways.map(({ binds = [], body }) => () => {
    for (const name of binds) frame.scope.variables.set(name, UNKNOWN);
    const exit = run(frame, body);
    exits.add(exit);
    return exit !== "leave";
  });
  if (arms.length === 1) arms[0]?.();
  else followEach(frame.machine, frame.scope, arms);
  return (["next", "continue", "break"] as const).find((exit) => exits.has(exit)) ?? "leave";
}

const NOTHING: Branch = { body: [] };

function step(frame: Frame, statement: Stmt): Exit {
  const { machine, scope } = frame;
  const value = (node: Expr): Value => evaluate(machine, scope, node);
  switch (statement.kind) {
    case "expression":
      value(statement.value);
      return "next";
    case "assign":
      if (statement.value) {
        const assigned = value(statement.value);
        for (const target of statement.targets) assign(machine, scope, target, assigned);
      }
      return "next";
    case "return":
      frame.results.push(statement.value ? value(statement.value) : null);
      return "leave";
    case "break":
    case "continue":
      return statement.kind;
    case "global":
      for (const id of statement.ids) frame.shared.push(id);
      return "next";
    case "import":
    case "from":
      runImport(frame, statement);
      return "next";
    case "function":
    case "class":
      scope.variables.set(statement.id, define(frame, statement));
      return "next";
    case "if": {
      const ways: Branch[] = [];
      for (const branch of statement.branches) {
        const holds = branch.test ? truth(value(branch.test)) : true;
        if (holds !== false) ways.push(branch);
        if (holds) return choose(frame, ways);
      }
      return choose(frame, [...ways, NOTHING]);
    }
    case "match":
      value(statement.subject);
      return choose(frame, [...statement.branches, NOTHING]);
    case "try": {
      const exit = choose(frame, [{ body: statement.body }, ...statement.branches]);
      const last = run(frame, statement.last);
      return last === "next" ? exit : last;
    }
    case "with":
      for (const item of statement.items) {
        const entered = operation("with", value(item.value));
        if (item.target) assign(machine, scope, item.target, entered);
      }
      return run(frame, statement.body);
    case "loop":
      return loop(frame, statement);
    default:
      statement.parts.forEach(value);
      return statement.kind === "raise" ? "leave" : "next";
  }
}

function loop(frame: Frame, { target, over, body, last }: NodeOf<"loop">): Exit {
  const { machine, scope } = frame;
  const { items, loose } = target ? itemsOf(evaluate(machine, scope, over)) : list([UNKNOWN], true);
  if (loose) {
    // One round stands for any number, so what the body changes may be anything as it starts.
    spend(machine, (body.at(-1)?.end ?? over.end) - over.end);
    for (const name of boundNames(body)) {
      const before = scope.variables.get(name);
      if (before !== undefined) scope.variables.set(name, either([before, UNKNOWN]));
    }
  }
  for (const item of [...items]) {
    if (target) assign(machine, scope, target, item);
    else evaluate(machine, scope, over);
    const exit = choose(frame, loose ? [{ body }, NOTHING] : [{ body }]);
    if (exit === "leave") return exit;
    if (exit === "break") return "next";
  }
  return choose(frame, last.length > 0 ? [{ body: last }, NOTHING] : [NOTHING]);
}
