// Which names a piece of Python binds, and which it takes from outside.
import { children, type Expr, type Node, type NodeOf, walk } from "./syntax.js";

function targetNames(target: Expr | undefined): string[] {
  if (target?.kind === "name") return [target.id];
  if (target?.kind === "unary") return targetNames(target.operand);
  return target?.kind === "tuple" || target?.kind === "list" ? target.items.flatMap(targetNames) : [];
}

function boundBy(node: Node): readonly string[] {
  switch (node.kind) {
    case "assign":
      return node.targets.flatMap(targetNames);
    case "walrus":
    case "loop":
      return targetNames(node.target);
    case "with":
      return node.items.flatMap((item) => targetNames(item.target));
    case "import":
    case "from":
      return node.names.map(({ id, alias }) => alias ?? id.split(".")[0] ?? id);
    case "try":
    case "match":
      return node.branches.flatMap((branch) => branch.binds ?? []);
    case "function":
    case "class":
      return [node.id];
    default:
      return [];
  }
}

/** The names that statements bind in their own scope. `from x import *` gives `*`. */
export function boundNames(nodes: readonly Node[]): Set<string> {
  const names = new Set<string>();
  walk(nodes, (node) => {
    for (const id of boundBy(node)) names.add(id);
    return node.kind !== "function" && node.kind !== "class" && node.kind !== "lambda";
  });
  return names;
}

interface Scope {
  readonly names: ReadonlySet<string>;
  readonly outer?: Scope;
  /** Functions inside a class do not see its names. */
  readonly ofClass?: boolean;
}

/** The scope that a node opens, and those of its children that stand in it. */
function opened(node: Node, outer: Scope): { scope: Scope; inside: readonly Node[] } | undefined {
  if (node.kind === "comprehension") {
    const names = new Set(node.clauses.flatMap((clause) => targetNames(clause.target)));
    return { scope: { names, outer }, inside: children(node).filter((each) => each !== node.clauses[0]?.iterable) };
  }
  if (node.kind !== "function" && node.kind !== "class" && node.kind !== "lambda") return undefined;
  const inside = node.kind === "lambda" ? [node.body] : node.body;
  const names = boundNames(inside);
  for (const { id } of node.parameters) names.add(id);
  return { scope: { names, outer, ofClass: node.kind === "class" }, inside };
}

function binds(innermost: Scope, id: string): boolean {
  for (let scope: Scope | undefined = innermost; scope; scope = scope.outer) {
    if (scope.names.has(id) && (scope === innermost || !scope.ofClass)) return true;
  }
  return false;
}

/** Each use of a name that no scope around it binds, built-ins among them, in source order. */
export function freeUses(nodes: readonly Node[]): NodeOf<"name">[] {
  const uses: NodeOf<"name">[] = [];
  const visit = (within: readonly Node[], scope: Scope): void =>
    walk(within, (node) => {
      if (node.kind === "name" && !binds(scope, node.id)) uses.push(node);
      const inner = opened(node, scope);
      if (!inner) return true;
      const inside = new Set(inner.inside);
      visit(inner.inside, inner.scope);
      visit(
        children(node).filter((each) => !inside.has(each)),
        scope,
      );
      return false;
    });
  visit(nodes, { names: boundNames(nodes) });
  // `x += 1` holds its target twice.
  return [...new Set(uses)].sort((a, b) => a.start - b.start);
}
