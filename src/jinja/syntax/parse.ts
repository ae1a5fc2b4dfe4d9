// Jinja's tags. nunjucks reads text, output, blocks and `if`; the others have forms that it lacks.
import { fail } from "../limits.js";
import { CONSTANTS, ExpressionParser } from "./expressions.js";
import { scan } from "./scan.js";
import type { Block, Expression, Macro, Statement, Target } from "./tree.js";

const OTHER_FILES = ["include", "import", "from", "extends", "block"];
const EXTRAS = ["varargs", "kwargs", "caller"];

export function parse(source: string): Block {
  return new TagParser(scan(source)).parse();
}

const output = (value: Expression): Statement => ({ typename: "Output", colno: value.colno, children: [value] });

class TagParser extends ExpressionParser {
  private open = { value: "", colno: 0 };

  override parseStatement(): Statement | null {
    const tag = this.peekToken();
    if (tag.type !== "symbol") this.unexpected("the name of a tag");
    if (tag.value === "elseif") fail("write `elif` for `elseif`", tag.colno);
    if (this.breakOnBlocks?.includes(tag.value)) return null;
    const outer = this.open;
    this.open = tag;
    const statement =
      tag.value === "if" ? this.parseIf() : this.parseTag(this.nextToken().value, tag.colno, outer.value);
    this.open = outer;
    return statement;
  }

  override parseIf(): Statement {
    return this.nested(() => super.parseIf());
  }

  override parseUntilBlocks(...names: string[]): Block {
    const block = this.nested(() => super.parseUntilBlocks(...names));
    const { value, colno } = this.open;
    return this.peekToken() ? block : fail(`this \`${value}\` has no \`{% end${value} %}\``, colno);
  }

  /** With no name, the tag's name is still to be passed. */
  override advanceAfterBlockEnd(name?: string): void {
    if (!name) this.nextToken();
    // Jinja forgives Python's colon.
    this.skipOperator(":");
    if (this.peekToken().type !== "block-end") this.unexpected("`%}`");
    this.nextToken();
  }

  /** The rest of the opening tag, the body, and the closing tag. */
  private parseBody(tag: string): Block {
    this.advanceAfterBlockEnd(tag);
    const body = this.parseUntilBlocks(`end${tag}`);
    this.advanceAfterBlockEnd();
    return body;
  }

  private parseTag(tag: string, colno: number, outer: string): Statement {
    switch (tag) {
      case "for":
        return this.parseLoop(colno);
      case "set": {
        const target = this.parseTargets(true);
        if (!this.skipOperator("=")) {
          return { typename: "Set", colno, target, value: this.parseCapture(tag, this.skipOperator("|")) };
        }
        const value = this.parseExpression();
        this.advanceAfterBlockEnd(tag);
        return { typename: "Set", colno, target, value };
      }
      case "filter":
        return output(this.parseCapture(tag, true));
      case "with": {
        const bindings: [Target, Expression][] = [];
        while (this.peekToken().type !== "block-end") {
          if (bindings.length > 0) this.expectOperator(",");
          const target = this.parseTargets(false);
          this.expectOperator("=");
          bindings.push([target, this.parseSingle()]);
        }
        return { typename: "With", colno, bindings, body: this.parseBody(tag) };
      }
      case "macro": {
        const target = this.parseName();
        return {
          typename: "Set",
          colno,
          target,
          value: this.parseMacroBody(tag, target.value, this.parseParameters()),
        };
      }
      case "call": {
        const parameters = this.sees("(") ? this.parseParameters() : [];
        const call = this.parseSingle();
        if (call.typename !== "FunCall") fail("`call` needs a macro to call, as in `{% call name() %}`", call.colno);
        const caller = { name: "caller", value: this.parseMacroBody(tag, "caller", parameters) };
        return output({ ...call, args: [...call.args, caller] });
      }
      case "print": {
        const value = this.parseSingle();
        this.advanceAfterBlockEnd(tag);
        return { typename: "NodeList", colno, children: [output(value)] };
      }
    }
    if (OTHER_FILES.includes(tag)) fail(`\`${tag}\` is not supported: a template cannot use other files`, colno);
    if (tag === "autoescape") fail("`autoescape` is not supported: nothing is escaped", colno);
    if (tag === "do") fail("there is no tag `do`: write `{% set _ = … %}`", colno);
    if (!/^(end|else$|elif$)/.test(tag)) fail(`there is no tag \`${tag}\``, colno);
    return fail(outer ? `expected \`end${outer}\`, found \`${tag}\`` : `this \`${tag}\` has no opening tag`, colno);
  }

  private parseLoop(colno: number): Statement {
    const name = this.parseTargets(false);
    if (!this.skipSymbol("in")) this.unexpected("`in`");
    const arr = this.parseTuple(() => this.parseOr());
    const cond = this.skipSymbol("if") ? this.parseSingle() : null;
    const recursive = this.skipSymbol("recursive");
    this.advanceAfterBlockEnd("for");
    const body = this.parseUntilBlocks("endfor", "else");
    const else_ = this.skipSymbol("else") ? this.parseBody("for") : null;
    if (!else_) this.advanceAfterBlockEnd();
    return { typename: "For", colno, name, arr, cond, recursive, body, else_ };
  }

  private parseTargets(fields: boolean): Target {
    const first = this.parseTarget(fields);
    if (!this.sees(",")) return first;
    const children = [first];
    while (this.skipOperator(",") && !this.sees(")")) children.push(this.parseTarget(fields));
    return { typename: "Unpack", colno: first.colno, children };
  }

  private parseTarget(fields: boolean): Target {
    if (this.skipOperator("(")) {
      const inner = this.nested(() => this.parseTargets(false));
      this.expectOperator(")");
      return inner;
    }
    const target = this.parseName();
    if (CONSTANTS.has(target.value)) fail(`cannot assign to \`${target.value}\``, target.colno);
    if (!fields || !this.skipOperator(".")) return target;
    return { typename: "Field", colno: target.colno, target, name: this.parseName().value };
  }

  /** The text of a body, through the filters that its opening tag names. */
  private parseCapture(tag: string, filtered: boolean): Expression {
    const { colno } = this.open;
    const body: Block = { typename: "NodeList", colno, children: [] };
    const capture = { typename: "Capture" as const, colno, body };
    let value: Expression = capture;
    for (let more = filtered; more; more = this.skipOperator("|")) value = this.parseOneFilter(value);
    capture.body = this.parseBody(tag);
    return value;
  }

  private parseParameters(): Macro["parameters"] {
    this.expectOperator("(");
    let optional = false;
    return this.parseList(")", () => {
      const { value: name, colno } = this.parseName();
      const fallback = this.skipOperator("=") ? this.parseSingle() : null;
      if (optional && !fallback) fail(`\`${name}\` needs a default, as it follows a parameter that has one`, colno);
      optional = fallback !== null;
      return { name, fallback };
    });
  }

  private parseMacroBody(tag: string, name: string, parameters: Macro["parameters"]): Macro {
    const { colno } = this.open;
    const before = this.names.length;
    const body = this.parseBody(tag);
    const extras = EXTRAS.filter(
      (extra) => this.names.includes(extra, before) && !parameters.some((each) => each.name === extra),
    );
    return { typename: "Macro", colno, name, parameters, extras: new Set(extras), body };
  }
}
