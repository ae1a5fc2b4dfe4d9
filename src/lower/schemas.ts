// Declared columns: inline DDL, a DDL file, or a YAML or JSON schema file, which may also hold tags.
import { report } from "../diagnostics/diagnostic.js";
import { type KeyPath, type Span, spanAtOffset, within } from "../diagnostics/span.js";
import type { Column, TableSchema } from "../model/actions.js";
import { once, type Reader, readDocument, readText } from "../project/reader.js";
import { check } from "../schema/check.js";
import type { tableSchema } from "../schema/files.js";
import type { Static } from "../schema/types.js";
import * as valid from "../schema/validators.generated.js";
import { parseDdl } from "../sql/ddl.js";
import { quoteName } from "../sql/quote.js";
import { at, type Context, fileAt } from "./context.js";

export type SchemaFile = Static<typeof tableSchema> & { readonly span: Span };

export const isStructured = (file: string): boolean => /\.(ya?ml|json)$/i.test(file);

/** DDL always has a space in it, and a path rarely does. */
const isPath = (text: string): boolean => /\.(ya?ml|json|ddl|sql)$/i.test(text) || /^\S*[/\\]\S*$/.test(text);

/** The columns that the setting at `path` gives, inline or in a file. */
export function schemaAt(context: Context, written: string, ...path: KeyPath): TableSchema | undefined {
  if (!isPath(written.trim())) return fromDdl(context.reader, written, () => at(context, ...path));
  const file = fileAt(context, written.trim(), ...path);
  return file === undefined ? undefined : readSchema(context.reader, file);
}

/** The columns in a YAML, JSON or DDL file. */
export function readSchema(reader: Reader, file: string): TableSchema | undefined {
  return once(reader, `schema:${file}`, (inner) => {
    if (isStructured(file)) return fromFile(inner, readSchemaFile(inner, file));
    const text = readText(inner, file);
    return text === undefined
      ? undefined
      : fromDdl(inner, text, (offset) => (offset ? spanAtOffset(file, text, offset) : { file }));
  });
}

export function readSchemaFile(reader: Reader, file: string): SchemaFile | undefined {
  return once(reader, `schema-file:${file}`, (inner) => {
    const document = readDocument(inner, file);
    const value = document && check(inner, valid.tableSchema, document.value, document.span);
    return value && { ...value, span: document.span };
  });
}

function fromDdl(reader: Reader, text: string, span: (offset?: number) => Span): TableSchema | undefined {
  const parsed = parseDdl(text);
  if ("columns" in parsed) return { ddl: text.trim(), columns: parsed.columns, span: span() };
  return report(reader, "bad-columns", span(parsed.offset), parsed.message, {
    hint: "write `name TYPE, name TYPE`, or the path of a schema file",
  });
}

function fromFile(reader: Reader, file: SchemaFile | undefined): TableSchema | undefined {
  if (!file) return undefined;
  if (!file.columns?.length) return report(reader, "missing-field", file.span, "a schema file needs `columns`");
  const columns: Column[] = [];
  for (const [index, { name, type, nullable = true, comment }] of file.columns.entries()) {
    const span = within(file.span, "columns", index);
    const parsed = parseDdl(`c ${type}`);
    if (type === undefined) report(reader, "missing-field", span, `the column \`${name}\` needs a \`type\``);
    else if (!("columns" in parsed) || parsed.columns.length > 1)
      report(reader, "bad-columns", within(span, "type"), `\`${type}\` is not a type`);
    else if (columns.some((other) => other.name.toLowerCase() === name.toLowerCase()))
      report(reader, "duplicate-name", span, `two columns are called \`${name}\``);
    else columns.push({ name, type, nullable, comment });
  }
  return columns.length === file.columns.length ? { ddl: ddlOf(columns), columns, span: file.span } : undefined;
}

export function ddlOf(columns: readonly Column[]): string {
  const quoted = (name: string): string => (/^([A-Za-z_]\w*|`([^`]|``)+`)$/.test(name) ? name : quoteName(name));
  return columns.map(({ name, type, nullable }) => `${quoted(name)} ${type}${nullable ? "" : " NOT NULL"}`).join(", ");
}

/** DDL on one line, as Auto Loader's option wants it. */
export function onOneLine(ddl: string): string {
  if (!ddl.includes("\n")) return ddl;
  return ddl.replace(/('(?:\\.|[^'\\])*'|`[^`]*`)|(?:\s|--.*)+/g, (_, quoted?: string) => quoted ?? " ").trim();
}
