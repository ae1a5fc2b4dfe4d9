import type { DataTest } from "../model/actions.js";
import { assign, attribute, define, method, name, str, TRUE } from "../python/build.js";
import type { Statement } from "../python/tree.js";
import { body, type Rows } from "./dataset.js";
import { claim, type Scope } from "./scope.js";
import { dp, expectations, readTable, runSql, spark } from "./spark.js";

export function dataTest(scope: Scope, test: DataTest): Statement[] {
  const rows = test.query ? { result: runSql(test.query) } : test.schemas && differingColumns(test.schemas);
  const decorators = [dp("table", { name: str(test.target), private: TRUE }), ...expectations(test.rules)];
  return rows
    ? [define(claim(scope, test.target), { decorators, docstring: test.description }, body(scope, rows))]
    : [];
}

/** One row for each column that only one of the tables has, or whose types differ. */
function differingColumns(tables: { actual: string; expected: string }): Rows {
  const [actual, expected] = [name("actual"), name("expected")];
  const columnsOf = (table: string, type: string) =>
    method(spark, "createDataFrame", [
      attribute(readTable("batch", table), "dtypes"),
      str(`column_name STRING, ${type} STRING`),
    ]);
  const joined = method(actual, "join", [expected, str("column_name"), str("full")]);
  return {
    steps: [
      assign(actual, columnsOf(tables.actual, "source_type")),
      assign(expected, columnsOf(tables.expected, "reference_type")),
    ],
    result: method(joined, "where", [str("source_type IS DISTINCT FROM reference_type")]),
  };
}
