import type * as model from "../model/actions.js";
import {
  assign,
  attribute,
  binary,
  call,
  comprehension,
  define,
  list,
  literal,
  method,
  name,
  star,
  str,
  strings,
  TRUE,
} from "../python/build.js";
import type { Expression, Statement } from "../python/tree.js";
import { body, view } from "./dataset.js";
import { claim, type Scope, userObject } from "./scope.js";
import { df, dp, exactColumn, expectations, fn, readTable, runSql, spark } from "./spark.js";

export function python(scope: Scope, transform: model.PythonTransform): Statement[] {
  const frames = transform.sources.map((source) => readTable(transform.readMode, source));
  const inputs = frames.length > 1 ? [list(frames)] : frames;
  const result = call(userObject(scope, transform.function), [...inputs, spark, literal(transform.parameters)]);
  return [view(scope, transform, { result })];
}

export function reshape(scope: Scope, transform: model.SchemaTransform): Statement[] {
  const { renames, casts, keep } = transform;
  const cast = (column: string, type: string): Expression =>
    method(fn("col", str(exactColumn(column))), "cast", [str(type)]);
  const changes = [
    readTable(transform.readMode, transform.source),
    ...renames.map(({ from, to }) => method(df, "withColumnRenamed", [str(from), str(to)])),
    ...casts.map(({ column, type }) => method(df, "withColumn", [str(column), cast(column, type)])),
  ];
  const steps = changes.map((change) => assign(df, change));
  if (!keep) return [view(scope, transform, { steps: steps.slice(0, -1), result: changes.at(-1) ?? df })];

  const columns = keep.columns.map((column) => str(exactColumn(column)));
  if (keep.ifPresent.length > 0) {
    const [present, column] = [name("present"), name("column")];
    steps.push(assign(present, call(name("set"), [attribute(df, "columns")])));
    columns.push(star(comprehension(column, "column", strings(keep.ifPresent), binary(column, "in", present))));
  }
  return [view(scope, transform, { steps, result: method(df, "select", columns) })];
}

export function tempTable(
  scope: Scope,
  { target, source = "", readMode, query, description, metadata }: model.TempTable,
): Statement[] {
  const decorators = [dp("table", { name: str(target), private: TRUE })];
  const result = query ? runSql(query) : readTable(readMode, source);
  return [define(claim(scope, target), { decorators, docstring: description }, body(scope, { result }, metadata))];
}

export function dataQuality(scope: Scope, transform: model.DataQuality): Statement[] {
  return [
    view(scope, transform, { result: readTable(transform.readMode, transform.source) }, expectations(transform.rules)),
  ];
}
