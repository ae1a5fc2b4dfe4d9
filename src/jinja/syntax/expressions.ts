// nunjucks's parser, with Jinja's grammar for everything that binds tighter than `not`: there nunjucks has other
// precedence (`a * b % c`, `a ~ b + c`, `x is odd == y`) and no slices, tuples, spreads or trailing commas.
import nunjucks from "nunjucks/src/parser.js";
import { exceed, fail, JINJA_LIMITS } from "../limits.js";
import type { Argument, Arithmetic, Comparison, Expression, Name, Token } from "./tree.js";

const COMPARISONS: readonly Comparison[] = ["==", "!=", "<", "<=", ">", ">="];
/** Loosest first. Unlike Python's, Jinja's `**` groups to the left. */
const LEVELS: readonly (readonly Arithmetic[])[] = [["+", "-"], ["~"], ["*", "/", "//", "%"], ["**"]];
export const CONSTANTS: ReadonlyMap<string, boolean | null> = new Map(
  Object.entries({ true: true, True: true, false: false, False: false, none: null, None: null }),
);

export class ExpressionParser extends nunjucks.Parser {
  /** Every name read so far, in order. */
  protected readonly names: string[] = [];
  private readonly tokenAfterNext: () => Token | undefined;
  private depth = 0;

  constructor(tokens: readonly Token[]) {
    let taken = 0;
    super({ nextToken: () => tokens[taken++] ?? null, tags: { VARIABLE_START: "{{" } });
    this.tokenAfterNext = () => this.peekToken() && tokens[taken];
  }

  protected nested<T>(read: () => T): T {
    if (++this.depth > JINJA_LIMITS.nesting) {
      exceed("the template nests", JINJA_LIMITS.nesting, "levels deep", this.peekToken()?.colno);
    }
    const result = read();
    this.depth--;
    return result;
  }

  protected unexpected(wanted: string): never {
    const { type, value, colno } = this.peekToken();
    return fail(`expected ${wanted}, found ${type === "string" ? "a quoted text" : `\`${value}\``}`, colno);
  }

  protected sees(operator: string): boolean {
    const { type, value } = this.peekToken();
    return type === "operator" && value === operator;
  }

  protected skipOperator(operator: string): boolean {
    return this.skipValue("operator", operator);
  }

  protected expectOperator(operator: string): void {
    if (!this.skipOperator(operator)) this.unexpected(`\`${operator}\``);
  }

  protected parseName(): Name {
    if (this.peekToken().type !== "symbol") this.unexpected("a name");
    const { value, colno } = this.nextToken();
    return { typename: "Symbol", colno, value };
  }

  /** Items with commas between them, up to and including `closer`. */
  protected parseList<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.skipOperator(closer)) {
      items.push(item());
      if (!this.skipOperator(",") && !this.sees(closer)) this.unexpected(`\`,\` or \`${closer}\``);
    }
    return items;
  }

  override advanceAfterVariableEnd(): void {
    if (this.peekToken().type !== "variable-end") this.unexpected("`}}`");
    this.nextToken();
  }

  override parseExpression(): Expression {
    return this.parseTuple(() => this.parseSingle());
  }

  protected parseTuple(item: () => Expression): Expression {
    const first = item();
    if (!this.sees(",")) return first;
    const children = [first];
    while (this.skipOperator(",") && !this.sees(")") && !this.peekToken().type.endsWith("-end")) children.push(item());
    return { typename: "Tuple", colno: first.colno, children };
  }

  /** An expression that ends at a comma. */
  protected parseSingle(): Expression {
    let body = this.parseOr();
    while (this.skipSymbol("if")) {
      const cond = this.parseOr();
      const else_ = this.skipSymbol("else") ? this.nested(() => this.parseSingle()) : null;
      body = { typename: "InlineIf", colno: body.colno, cond, body, else_ };
    }
    return body;
  }

  override parseNot(): Expression {
    return this.nested(() => super.parseNot());
  }

  override parseIn(): Expression {
    const expr = this.parseArithmetic(0);
    const ops: [Comparison, Expression][] = [];
    for (let operator = this.skipComparison(); operator; operator = this.skipComparison()) {
      ops.push([operator, this.parseArithmetic(0)]);
    }
    return ops.length > 0 ? { typename: "Compare", colno: expr.colno, expr, ops } : expr;
  }

  private skipComparison(): Comparison | undefined {
    if (this.skipSymbol("in")) return "in";
    if (this.skipSymbol("not")) return this.skipSymbol("in") ? "not in" : this.unexpected("`in`");
    return COMPARISONS.find((operator) => this.skipOperator(operator));
  }

  private parseArithmetic(level: number): Expression {
    const operators = LEVELS[level];
    if (!operators) return this.parseApplications(this.parseSigned());
    let left = this.parseArithmetic(level + 1);
    for (;;) {
      const { colno } = this.peekToken();
      const operator = operators.find((each) => this.skipOperator(each));
      if (!operator) return left;
      left = { typename: "BinOp", colno, operator, left, right: this.parseArithmetic(level + 1) };
    }
  }

  private parseSigned(): Expression {
    const { colno } = this.peekToken();
    const typename = this.skipOperator("-") ? "Neg" : this.skipOperator("+") ? "Pos" : undefined;
    return typename ? { typename, colno, target: this.nested(() => this.parseSigned()) } : this.parseChain();
  }

  private parseApplications(first: Expression): Expression {
    for (let node = first; ; ) {
      if (this.skipOperator("|")) node = this.parseOneFilter(node);
      else if (this.skipSymbol("is")) node = this.parseTest(node);
      else if (this.sees("(")) node = { typename: "FunCall", colno: node.colno, target: node, args: this.parseArgs() };
      else return node;
    }
  }

  protected parseOneFilter(target: Expression): Expression {
    const { value: name, colno } = this.parseName();
    return { typename: "Filter", colno, target, name, args: this.sees("(") ? this.parseArgs() : [] };
  }

  private parseTest(target: Expression): Expression {
    const negated = this.skipSymbol("not");
    const { value: name, colno } = this.parseName();
    const { type, value } = this.peekToken();
    // One argument needs no brackets: `n is divisibleby 3`.
    const bare =
      type === "symbol"
        ? !["else", "or", "and"].includes(value)
        : type === "string" || type === "int" || type === "float" || this.sees("[") || this.sees("{");
    const args = this.sees("(") ? this.parseArgs() : bare ? [{ value: this.parseChain() }] : [];
    const test: Expression = { typename: "Is", colno, target, name, args };
    return negated ? { typename: "Not", colno, target: test } : test;
  }

  private parseArgs(): Argument[] {
    this.expectOperator("(");
    let keywords = false;
    return this.parseList(")", () => {
      const { type, colno } = this.peekToken();
      const spread = ["*", "**"].find((operator) => this.skipOperator(operator));
      if (spread) return { name: spread, value: this.parseSingle() };
      const after = this.tokenAfterNext();
      if (type !== "symbol" || after?.type !== "operator" || after.value !== "=") {
        return keywords ? fail("an argument with no name follows a named one", colno) : { value: this.parseSingle() };
      }
      keywords = true;
      const name = this.nextToken().value;
      this.nextToken();
      return { name, value: this.parseSingle() };
    });
  }

  /** An atom with its attributes, subscripts and calls. */
  private parseChain(): Expression {
    for (let target = this.parseAtom(); ; ) {
      const { colno } = this.peekToken();
      if (this.sees("(")) target = { typename: "FunCall", colno: target.colno, target, args: this.parseArgs() };
      else if (this.skipOperator("[")) target = this.parseSubscript(target, colno);
      else if (!this.skipOperator(".")) return target;
      else if (this.peekToken().type === "int")
        target = { typename: "LookupVal", colno, target, val: this.parseAtom() };
      else target = { typename: "Attribute", colno: colno + 1, target, name: this.parseName().value };
    }
  }

  private parseSubscript(target: Expression, colno: number): Expression {
    const bounds: (Expression | null)[] = [];
    do bounds.push(this.sees(":") || (bounds.length > 0 && this.sees("]")) ? null : this.parseExpression());
    while (bounds.length < 3 && this.skipOperator(":"));
    this.expectOperator("]");
    const [val] = bounds;
    return val && bounds.length === 1
      ? { typename: "LookupVal", colno, target, val }
      : { typename: "Slice", colno, target, bounds };
  }

  private parseAtom(): Expression {
    const { type, value, colno } = this.peekToken();
    if (type === "string") {
      let text = "";
      while (this.peekToken().type === "string") text += this.nextToken().value;
      return { typename: "Literal", colno, value: text };
    }
    if (type === "int" || type === "float") {
      const digits = this.nextToken().value.replaceAll("_", "");
      return { typename: "Literal", colno, value: type === "int" ? BigInt(digits) : Number(digits) };
    }
    if (type === "symbol") {
      const name = this.parseName();
      const constant = CONSTANTS.get(value);
      this.names.push(value);
      return constant === undefined ? name : { typename: "Literal", colno, value: constant };
    }
    if (this.skipOperator("[")) {
      return { typename: "Array", colno, children: this.parseList("]", () => this.parseSingle()) };
    }
    if (this.skipOperator("{")) return { typename: "Dict", colno, pairs: this.parseList("}", () => this.parsePair()) };
    if (!this.skipOperator("(")) this.unexpected("an expression");
    const inner: Expression = this.sees(")") ? { typename: "Tuple", colno, children: [] } : this.parseExpression();
    this.expectOperator(")");
    return inner;
  }

  private parsePair(): [Expression, Expression] {
    const key = this.parseSingle();
    this.expectOperator(":");
    return [key, this.parseSingle()];
  }
}
