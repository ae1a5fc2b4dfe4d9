// A dataset's function: where its rows come from, its own steps, then its metadata columns.
import type { ActionBase, MetadataColumn, ViewBase } from "../model/actions.js";
import { assign, define, imported, method, returns, str } from "../python/build.js";
import { freeNames, parseExpression, parseImports } from "../python/parse.js";
import type { Block, Expression, Statement } from "../python/tree.js";
import { claim, type Scope } from "./scope.js";
import { df, dp, F, T } from "./spark.js";

/** The rows of a dataset: statements that leave `df` set if there are any, then the expression that gives them. */
export interface Rows {
  readonly steps?: Block;
  readonly result: Expression;
}

export function body(scope: Scope, rows: Rows, metadata: readonly MetadataColumn[] = []): Statement[] {
  const statements = [...(rows.steps ?? [])];
  let { result } = rows;
  for (const column of metadata) {
    if (result !== df) statements.push(assign(df, result));
    result = method(df, "withColumn", [str(column.name), metadataExpression(scope, column, statements)]);
  }
  statements.push(returns(result));
  return statements;
}

export function view(scope: Scope, action: ViewBase, rows: Rows, decorators: readonly Expression[] = []): Statement {
  return namedView(scope, action.target, action, rows, decorators);
}

export function namedView(
  scope: Scope,
  target: string,
  { description, metadata }: Partial<Pick<ActionBase, "description" | "metadata">>,
  rows: Rows,
  decorators: readonly Expression[] = [],
): Statement {
  const id = claim(scope, target);
  const declaration = dp("temporary_view", { name: id === target ? undefined : str(target) });
  return define(id, { decorators: [declaration, ...decorators], docstring: description }, body(scope, rows, metadata));
}

const BUILT_INS = new Set(
  "str int float bool len list dict set tuple sorted range zip map filter min max sum any all".split(" "),
);

function metadataExpression({ flowgroup }: Scope, column: MetadataColumn, statements: Statement[]): Expression {
  const names: Record<string, Expression> = {
    F,
    T,
    PIPELINE_ID: str(flowgroup.pipeline),
    FLOWGROUP_ID: str(flowgroup.name),
  };
  // Most expressions are one call on `F` with plain arguments, and need nothing more.
  if (!/^F\.\w+\((?:'[^'\\]*'|"[^"\\]*")?\)$/.test(column.expression)) {
    const imports = column.imports.flatMap((statement) => parseImports(statement) ?? []);
    const wildcards = imports.filter((each) => each.name === "*" && !each.module.startsWith("pyspark.sql"));
    for (const each of wildcards) statements.unshift({ kind: "import", import: each });
    for (const id of freeNames(column.expression.trim())) {
      const own = imports.find((each) => (each.alias ?? each.name ?? each.module.split(".")[0]) === id);
      const isGlobal = Object.hasOwn(names, id) || BUILT_INS.has(id) || ["df", "spark", "dbutils"].includes(id);
      if (own) names[id] = { kind: "name", name: id, import: own };
      // LHP imports the functions and types that an expression names without `F.`.
      else if (!isGlobal && wildcards.length === 0)
        names[id] = imported(id.endsWith("Type") ? "pyspark.sql.types" : "pyspark.sql.functions", id);
    }
  }
  return parseExpression(column.expression, names) ?? { kind: "verbatim", text: column.expression };
}
