import type { PythonRef } from "../model/actions.js";
import { attribute, comment, imported, method, run } from "../python/build.js";
import type { Expression, Statement } from "../python/tree.js";
import { type Scope, userObject } from "./scope.js";
import { spark } from "./spark.js";

/** Registers a user's PySpark data source, and gives its format: whatever the class calls itself. */
export function dataSource(scope: Scope, ref: PythonRef): { setUp: Statement[]; format: Expression } {
  const source = userObject(scope, ref);
  const [root = ""] = ref.module.split(".");
  const setUp: Statement[] = [];
  if (ref.files.length > 0 && !scope.known.has(`pickle ${root}`)) {
    const module: Expression = { kind: "name", name: root, import: { module: root } };
    scope.known.set(`pickle ${root}`, module);
    setUp.push(
      comment("Workers cannot import this package, so its classes travel by value."),
      run(method(imported("pyspark", "cloudpickle"), "register_pickle_by_value", [module])),
    );
  }
  setUp.push(run(method(attribute(spark, "dataSource"), "register", [source])));
  return { setUp, format: method(source, "name") };
}
