import { filterNamed } from "./library/filters.js";
import { GLOBALS } from "./library/globals.js";
import { testNamed } from "./library/tests.js";
import { exceed, JINJA_LIMITS } from "./limits.js";
import type { Block, Expression, Statement, Target } from "./syntax/tree.js";

type Node = Expression | Statement;

/** The names that a template may read from its parameters. On the way, refuses unknown filters and tests. */
export function freeNames(root: Block): Set<string> {
  const free = new Set<string>();
  const bound = new Set<string>();
  const boundInOrder: string[] = [];
  let depth = 0;
  let branches = 0;

  function bind(name: string): void {
    if (!bound.has(name)) boundInOrder.push(name);
    bound.add(name);
  }

  function assign(target: Target): void {
    if (target.typename === "Symbol") bind(target.value);
    else if (target.typename === "Field") visit(target.target);
    else target.children.forEach(assign);
  }

  /** Visits a node in a scope of its own, and returns the names that it bound. */
  function scoped(node: Node | null, targets: readonly Target[] = [], names: Iterable<string> = []): string[] {
    const before = boundInOrder.length;
    targets.forEach(assign);
    for (const name of names) bind(name);
    visit(node);
    const added = boundInOrder.splice(before);
    for (const name of added) bound.delete(name);
    return added;
  }

  function visit(node: Node | null): void {
    if (!node) return;
    if (++depth > JINJA_LIMITS.nesting) exceed("the template nests", JINJA_LIMITS.nesting, "levels deep", node.colno);
    switch (node.typename) {
      case "Symbol":
        if (!bound.has(node.value)) free.add(node.value);
        break;
      case "If":
      case "InlineIf": {
        branches++;
        visit(node.cond);
        const whenTrue = new Set(scoped(node.body));
        for (const name of scoped(node.else_)) if (whenTrue.has(name)) bind(name);
        branches--;
        break;
      }
      case "For":
        visit(node.arr);
        scoped(node.cond, [node.name]);
        scoped(node.body, [node.name], ["loop"]);
        scoped(node.else_);
        break;
      case "Set":
        // A macro may call itself.
        if (node.value.typename === "Macro") assign(node.target);
        visit(node.value);
        assign(node.target);
        break;
      case "With":
        for (const [, value] of node.bindings) visit(value);
        scoped(
          node.body,
          node.bindings.map(([target]) => target),
        );
        break;
      case "Macro": {
        const children = node.parameters.flatMap(({ fallback }) => fallback ?? []);
        const names = [...node.parameters.map(({ name }) => name), ...node.extras];
        scoped({ typename: "Tuple", colno: node.colno, children }, [], names);
        scoped(node.body, [], names);
        break;
      }
      case "Capture":
        scoped(node.body);
        break;
      default:
        // As in Jinja, a branch that is never taken may name a filter or test that does not exist.
        if (node.typename === "Filter" && branches === 0) filterNamed(node.name, node.colno);
        if (node.typename === "Is" && branches === 0) testNamed(node.name, node.colno);
        partsOf(node).forEach(visit);
    }
    depth--;
  }

  visit(root);
  return free;
}

function partsOf(node: Node): readonly (Node | null)[] {
  if ("children" in node) return node.children;
  if ("left" in node) return [node.left, node.right];
  if ("args" in node) {
    const { typename, target, args } = node;
    const callsGlobal = typename === "FunCall" && target.typename === "Symbol" && GLOBALS.has(target.value);
    return [callsGlobal ? null : target, ...args.map(({ value }) => value)];
  }
  switch (node.typename) {
    case "Dict":
      return node.pairs.flat();
    case "LookupVal":
      return [node.target, node.val];
    case "Slice":
      return [node.target, ...node.bounds];
    case "Compare":
      return [node.expr, ...node.ops.map(([, operand]) => operand)];
    case "Attribute":
    case "Not":
    case "Neg":
    case "Pos":
      return [node.target];
    default:
      return [];
  }
}
