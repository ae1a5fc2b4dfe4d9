import { report } from "../diagnostics/diagnostic.js";
import { type KeyPath, type Span, through } from "../diagnostics/span.js";
import { readPythonEscapes } from "../dialects/texts.js";
import { withSecrets } from "../expand/secrets.js";
import { renderFile } from "../expand/templates.js";
import { fillTokens } from "../expand/tokens.js";
import { hasJinja } from "../jinja/index.js";
import type { Query } from "../model/actions.js";
import { readText } from "../project/reader.js";
import { at, type Context, conflict, fileAt, missing, textOf } from "./context.js";

export interface SqlFields {
  readonly sql?: string;
  readonly sql_path?: string;
}

export const hasQuery = ({ sql, sql_path }: SqlFields): boolean => sql !== undefined || sql_path !== undefined;

/** The query in `sql` or `sql_path`, of the map at `path`. `edit` sees its text once the tokens are filled in. */
export function queryOf(
  context: Context,
  { sql, sql_path }: SqlFields,
  path: KeyPath,
  edit = (text: string) => text,
): Query | undefined {
  const { reader, project } = context;
  const finish = (text: string): string => edit(project.behaviour.pythonEscapesInSql ? readPythonEscapes(text) : text);
  if (sql !== undefined && sql_path !== undefined) return conflict(context, [...path, "sql"], [...path, "sql_path"]);
  if (sql !== undefined)
    return { text: textOf(context, finish(sql), ...path, "sql"), span: at(context, ...path, "sql") };
  if (sql_path === undefined) return missing(context, path, "a query", "add `sql` or `sql_path`");

  const file = fileAt(context, sql_path, ...path, "sql_path");
  if (file === undefined) return undefined;
  const span = through({ file }, { message: "used by", span: at(context, ...path, "sql_path") });
  const text = readQuery(context, file, span);
  if (text?.trim() === "") return report(reader, "invalid-value", span, `\`${file}\` holds no query`);
  return text === undefined ? undefined : { text: withSecrets(reader, project.tokens, finish(text), () => span), span };
}

function readQuery(
  { reader, project: { behaviour, tokens }, action }: Context,
  file: string,
  span: Span,
): string | undefined {
  const written = readText(reader, file);
  const isTemplate = written !== undefined && behaviour.jinjaInSqlFiles && hasJinja(written);
  const text = isTemplate && action.template ? renderFile(reader, action.template, file, written) : written;
  if (text === undefined || !behaviour.tokensInFiles) return text;
  return fillTokens(reader, tokens, text, () => span, {
    unknown: behaviour.toleratesUnknownSqlTokens ? "warning" : "error",
  });
}
