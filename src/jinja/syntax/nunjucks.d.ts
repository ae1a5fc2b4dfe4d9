// The parts of nunjucks's parser that ours inherits or replaces. Its compiler and runtime are never loaded.
declare module "nunjucks/src/parser.js" {
  type Token = import("./tree.js").Token;
  type Block = import("./tree.js").Block;
  type Expression = import("./tree.js").Expression;
  type Statement = import("./tree.js").Statement;

  class Parser {
    constructor(tokens: { nextToken(): Token | null; tags: Record<string, string> });
    /** The tags that end the block being read. */
    breakOnBlocks: string[] | null;
    /** Inside a tag there is always a token, as the scanner refuses a tag that is not closed. */
    peekToken(): Token;
    nextToken(): Token;
    skipValue(type: Token["type"], value: string): boolean;
    skipSymbol(name: string): boolean;
    advanceAfterBlockEnd(name?: string): void;
    advanceAfterVariableEnd(): void;
    parse(): Block;
    parseUntilBlocks(...names: string[]): Block;
    parseStatement(): Statement | null;
    parseIf(): Statement;
    parseExpression(): Expression;
    parseOr(): Expression;
    parseNot(): Expression;
    parseIn(): Expression;
  }
  const nunjucks: { Parser: typeof Parser };
  export default nunjucks;
}
