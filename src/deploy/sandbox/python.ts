// Table names in users' Python. One that is written out is changed where it stands; any other goes through
// assets/deploy/sandbox_names.py when the pipeline runs.
import type { CopiedFile, PythonRef } from "../../model/actions.js";
import { literal } from "../../python/build.js";
import { quote } from "../../python/quote.js";
import { PythonSyntaxError } from "../../python/source/scan.js";
import { parseSuite } from "../../python/source/statements.js";
import { type Expr, type NodeOf, stringValue, walk } from "../../python/source/syntax.js";
import { withPrelude } from "../../python/verbatim.js";
import { printAsset } from "../assets.js";
import { applyEdits, type Edit, type Names, renamed, renameInSql, sqlEdits } from "./names.js";
import { PROFILE } from "./profile.js";

const HELPER = "custom_python_functions/_sandbox_names.py";
const IMPORT = "from custom_python_functions import _sandbox_names\n";
const TAKES_TABLE = /^(table|read|read_stream|forName|tableExists|saveAsTable|toTable|insertInto|writeTo)$/;
const LITERAL = /^(\w*)("""|'''|"|')(.*)\2$/s;
const KEYWORDS = /^(tableName|tableOrViewName|name|table|sqlQuery)$/;

export function renameInModule(names: Names, reference: PythonRef): PythonRef {
  let helped = false;
  const files = reference.files.map((file): CopiedFile => {
    const { written, computed } = editsFor(names, file.text);
    const text = applyEdits(file.text, [...written, ...computed]);
    helped ||= computed.length > 0;
    return { ...file, text: computed.length > 0 ? withPrelude(text, IMPORT) : text };
  });
  return { ...reference, files: helped ? [...files, helperFile(names)] : files };
}

/** For code that has no module to import the helper into. */
export function renameInStatements(names: Names, code: string): string {
  return applyEdits(code, editsFor(names, code).written);
}

const helperFiles = new WeakMap<Names, CopiedFile>();

function helperFile(names: Names): CopiedFile {
  let file = helperFiles.get(names);
  if (!file) {
    const settings = { PATTERN: literal(names.pattern), TABLES: literal([...names.spellings].sort()) };
    file = { source: PROFILE, path: HELPER, text: printAsset("sandbox_names.py", "", settings) };
    helperFiles.set(names, file);
  }
  return file;
}

function editsFor(names: Names, code: string): { written: Edit[]; computed: Edit[] } {
  const suite = parseSuite(code);
  const written: Edit[] = [];
  const computed: Edit[] = [];
  walk(suite instanceof PythonSyntaxError ? [] : suite, (node) => {
    const found = node.kind === "call" ? argumentOf(node) : undefined;
    if (!found) return;
    const { start, end } = found.value;
    const text = stringValue(found.value);
    if (text === undefined) {
      const helper = `_sandbox_names.sandbox_${found.isSql ? "sql" : "table"}`;
      if (found.isSql) written.push(...editsInTemplate(names, code, found.value));
      computed.push({ start, end: start, text: `${helper}(` }, { start: end, end, text: ")" });
      return;
    }
    const changed = found.isSql ? renameInSql(names, text) : renamed(names, text);
    if (changed === text) return;
    // A literal with escapes, or in several pieces, is written anew.
    const [, prefix, mark, inner] = LITERAL.exec(code.slice(start, end)) ?? [];
    written.push({ start, end, text: inner === text ? `${prefix}${mark}${changed}${mark}` : quote(changed) });
  });
  return { written, computed };
}

/** The tables that an f-string writes out. Its fields are read as parameters of the same length. */
function editsInTemplate(names: Names, code: string, node: Expr): Edit[] {
  const [, prefix = "", mark = "", inner] = LITERAL.exec(code.slice(node.start, node.end)) ?? [];
  if (node.kind !== "string" || inner === undefined) return [];
  const offset = node.start + prefix.length + mark.length;
  const sql = inner.replace(/\{[^{}]+\}/g, (field) => `\${${"x".repeat(field.length - 3)}}`);
  return sqlEdits(names, sql)
    .filter(({ start, end }) => !/[{}\\]/.test(sql.slice(start, end)))
    .map(({ start, end, text }) => ({ start: start + offset, end: end + offset, text }));
}

function argumentOf({ callee, args }: NodeOf<"call">): { value: Expr; isSql: boolean } | undefined {
  if (callee.kind !== "attribute" || !(callee.id === "sql" || TAKES_TABLE.test(callee.id))) return undefined;
  const onPipelines = callee.object.kind === "name" && /^(dp|dlt)$/.test(callee.object.id);
  if (callee.id.startsWith("read") && !onPipelines) return undefined;
  const positional = args.filter(({ keyword }) => keyword === undefined)[callee.id === "forName" ? 1 : 0];
  const value = (positional ?? args.find(({ keyword }) => KEYWORDS.test(keyword ?? "")))?.value;
  return !value || value.kind === "unary" ? undefined : { value, isSql: callee.id === "sql" };
}
