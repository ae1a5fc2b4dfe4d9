// Short texts that are equal when code means the same, whatever its layout and comments.
import { createHash } from "node:crypto";
import { children, type Node, walk } from "../python/source/syntax.js";
import { textOf, tokenize } from "../sql/tokens.js";

export const digest = (text: string): string => createHash("sha256").update(text).digest("base64").slice(0, 16);

/** The tokens of some SQL, one space apart. Only strings keep their case. */
export function plainSql(sql: string): string {
  const tokens = tokenize(sql);
  if (tokens.fault) return sql;
  const words = tokens.tags.map((tag, index) =>
    tag === "string" ? textOf(tokens, index) : textOf(tokens, index).toLowerCase(),
  );
  return words.join(" ").replace(/( ;)+$/, "");
}

/** Docstrings say nothing, and copying rewrites imports. */
const isInert = (node: Node): boolean =>
  node.kind === "import" || node.kind === "from" || (node.kind === "expression" && node.value.kind === "string");

/** What a node holds besides other nodes. */
function own(node: Node): unknown {
  if (node.kind === "string") {
    // LHP indents and trims the lines inside users' strings.
    const lines = node.parts
      .map((part) => (typeof part === "string" ? part : "\0"))
      .join("")
      .split("\n");
    return lines.length > 1 ? lines.map((line) => line.trim()) : lines;
  }
  if (node.kind === "constant") return Number(node.text) || node.text.toLowerCase();
  if (node.kind === "call") return node.args.map((each) => each.keyword);
  if ("branches" in node) return node.branches.map((each) => each.body.filter((part) => !isInert(part)).length);
  if ("parameters" in node) return ["id" in node && node.id, node.parameters.map(({ id, takes }) => id + takes)];
  return "id" in node ? node.id : "operator" in node ? node.operator : "";
}

export function codeFingerprint(nodes: readonly Node[]): string {
  const shape: unknown[] = [];
  const end = nodes.findLastIndex((node) => node.kind !== "return" || node.value !== undefined);
  walk(nodes.slice(0, end + 1), (node) => {
    if (isInert(node)) return false;
    return shape.push(node.kind, own(node), children(node).filter((child) => !isInert(child)).length);
  });
  return digest(JSON.stringify(shape));
}
