// Python as people write it, 3.10 to 3.13, with the place of every node. Only what some reader needs is
// told apart; the rest is `other`, which keeps its parts so that a walk misses nothing.
import type { Range } from "./scan.js";

export type Expr = Range &
  (
    | { readonly kind: "name"; readonly id: string }
    /** A number, `True`, `False`, `None` or `...`, as written. */
    | { readonly kind: "constant"; readonly text: string }
    /** Adjacent literals together, with escapes decoded. */
    | { readonly kind: "string"; readonly parts: readonly (string | Formatted)[]; readonly bytes: boolean }
    | { readonly kind: "attribute"; readonly object: Expr; readonly id: string }
    | { readonly kind: "subscript"; readonly object: Expr; readonly index: Expr }
    | { readonly kind: "slice"; readonly bounds: readonly (Expr | undefined)[] }
    | { readonly kind: "call"; readonly callee: Expr; readonly args: readonly Arg[] }
    | { readonly kind: "list" | "tuple" | "set"; readonly items: readonly Expr[] }
    /** An entry with no key is `**value`. */
    | { readonly kind: "dict"; readonly entries: readonly (readonly [Expr | undefined, Expr])[] }
    | { readonly kind: "binary"; readonly operator: string; readonly left: Expr; readonly right: Expr }
    | { readonly kind: "unary"; readonly operator: string; readonly operand: Expr }
    | { readonly kind: "conditional"; readonly test: Expr; readonly ifTrue: Expr; readonly ifFalse: Expr }
    | { readonly kind: "lambda"; readonly parameters: readonly Parameter[]; readonly body: Expr }
    | {
        readonly kind: "comprehension";
        readonly form: "list" | "set" | "dict" | "generator";
        /** For a dictionary, a tuple of key and value. */
        readonly item: Expr;
        readonly clauses: readonly Clause[];
      }
    | { readonly kind: "walrus"; readonly target: Expr; readonly value: Expr }
    | { readonly kind: "other"; readonly parts: readonly Expr[] }
  );

/** An f-string's field. */
export interface Formatted extends Range {
  readonly value: Expr;
  /** Whether there is nothing in the braces but the expression. */
  readonly bare: boolean;
}

/** `*value` and `**value` are `unary` values with no keyword. */
export interface Arg {
  readonly keyword?: string;
  readonly value: Expr;
}

export interface Parameter {
  readonly id: string;
  readonly takes: "position or keyword" | "position" | "keyword" | "*" | "**";
  readonly fallback?: Expr;
  readonly annotation?: Expr;
}

export interface Clause {
  readonly target: Expr;
  readonly iterable: Expr;
  readonly conditions: readonly Expr[];
}

export interface Imported extends Range {
  readonly id: string;
  readonly alias?: string;
}

/** One way through an `if`, `try` or `match`. */
export interface Branch {
  /** An `if`'s condition. */
  readonly test?: Expr;
  /** Exception types, or a pattern's classes, constants and guard. */
  readonly uses?: readonly Expr[];
  readonly binds?: readonly string[];
  readonly body: Suite;
}

export type Stmt = Range &
  (
    | { readonly kind: "expression"; readonly value: Expr }
    /** An augmented assignment's value is the whole operation. A bare annotation has none. */
    | { readonly kind: "assign"; readonly targets: readonly Expr[]; readonly value?: Expr; readonly annotation?: Expr }
    | { readonly kind: "return"; readonly value?: Expr }
    | { readonly kind: "raise" | "break" | "continue" | "pass" | "assert" | "del"; readonly parts: readonly Expr[] }
    | { readonly kind: "global"; readonly ids: readonly string[] }
    | { readonly kind: "import"; readonly names: readonly Imported[] }
    /** The module's `id` keeps its leading dots. */
    | { readonly kind: "from"; readonly module: Imported; readonly names: readonly Imported[] }
    | { readonly kind: "if"; readonly branches: readonly Branch[] }
    | { readonly kind: "match"; readonly subject: Expr; readonly branches: readonly Branch[] }
    /** `body` runs on into the `else` part. */
    | { readonly kind: "try"; readonly body: Suite; readonly branches: readonly Branch[]; readonly last: Suite }
    /** A `while` has no target, and `over` is its condition. */
    | { readonly kind: "loop"; readonly target?: Expr; readonly over: Expr; readonly body: Suite; readonly last: Suite }
    | { readonly kind: "with"; readonly items: readonly { value: Expr; target?: Expr }[]; readonly body: Suite }
    | {
        readonly kind: "function" | "class";
        readonly id: string;
        readonly decorators: readonly Expr[];
        readonly parameters: readonly Parameter[];
        /** Base classes, or the return annotation. */
        readonly uses: readonly Expr[];
        readonly body: Suite;
      }
  );

export type Suite = readonly Stmt[];
export type Node = Expr | Stmt;
export type NodeOf<Kind extends Node["kind"]> = Node & { readonly kind: Kind };

const ofParameters = (parameters: readonly Parameter[]) =>
  parameters.flatMap((each) => [each.annotation, each.fallback]);
const ofBranches = (branches: readonly Branch[]) =>
  branches.flatMap(({ test, uses = [], body }) => [test, ...uses, ...body]);

function partsOf(node: Node): readonly (Node | undefined)[] {
  switch (node.kind) {
    case "string":
      return node.parts.map((part) => (typeof part === "string" ? undefined : part.value));
    case "attribute":
      return [node.object];
    case "subscript":
      return [node.object, node.index];
    case "slice":
      return node.bounds;
    case "call":
      return [node.callee, ...node.args.map((each) => each.value)];
    case "list":
    case "tuple":
    case "set":
      return node.items;
    case "dict":
      return node.entries.flat();
    case "binary":
      return [node.left, node.right];
    case "unary":
      return [node.operand];
    case "conditional":
      return [node.ifTrue, node.test, node.ifFalse];
    case "lambda":
      return [...ofParameters(node.parameters), node.body];
    case "comprehension":
      return [node.item, ...node.clauses.flatMap((each) => [each.target, each.iterable, ...each.conditions])];
    case "walrus":
      return [node.target, node.value];
    case "expression":
    case "return":
      return [node.value];
    case "assign":
      return [...node.targets, node.annotation, node.value];
    case "if":
      return ofBranches(node.branches);
    case "match":
      return [node.subject, ...ofBranches(node.branches)];
    case "try":
      return [...node.body, ...ofBranches(node.branches), ...node.last];
    case "loop":
      return [node.target, node.over, ...node.body, ...node.last];
    case "with":
      return [...node.items.flatMap((each) => [each.value, each.target]), ...node.body];
    case "function":
    case "class":
      return [...node.decorators, ...ofParameters(node.parameters), ...node.uses, ...node.body];
    default:
      return "parts" in node ? node.parts : [];
  }
}

export const children = (node: Node): Node[] => partsOf(node).filter((part) => part !== undefined);

/** Visits nodes in source order, without recursion. Return false to pass over what is inside one. */
export function walk(nodes: readonly Node[], visit: (node: Node) => unknown): void {
  const waiting = nodes.toReversed();
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    if (visit(node) !== false) for (const child of children(node).reverse()) waiting.push(child);
  }
}

/** The value of a string with no fields. */
export function stringValue(node: Expr | undefined): string | undefined {
  if (node?.kind !== "string" || node.bytes) return undefined;
  return node.parts.every((part) => typeof part === "string") ? node.parts.join("") : undefined;
}
