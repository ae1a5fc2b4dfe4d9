import { expect, test } from "vitest";
import { penstock, tempProject } from "../support/project.js";

test("a secret in a copied module reaches Spark's workers, in a data source and in a UDF", () => {
  const root = tempProject({
    "py/keys.py": 'def size():\n    return len("${secret:vault/key}")\n',
    "py/feed.py": `import keys
from pyspark.sql.datasource import DataSource, DataSourceReader

class Feed(DataSource):
    def schema(self):
        return "in_source int"

    def reader(self, schema):
        return Rows()

class Rows(DataSourceReader):
    def read(self, partition):
        yield (keys.size(),)
`,
    "py/steps.py": `from pyspark.sql import functions as F

def size():
    return len("<\${secret:vault/key}>")

def add(df, spark, parameters):
    return df.withColumn("in_udf", F.udf(size, "int")())
`,
    "pipelines/a.yaml": `pipeline: p
flowgroup: a
actions:
  - {name: l, type: load, readMode: batch, target: v, source: {type: custom_datasource, module_path: py/feed.py, custom_datasource_class: Feed}}
  - {name: t, type: transform, transform_type: python, source: v, target: v2, module_path: py/steps.py, function_name: add}
  - {name: w, type: write, source: v2, write_target: {type: materialized_view, database: main.bronze, table: sizes}}
`,
  });
  const run = penstock(root, "run -e dev", { PENSTOCK_SECRET_VAULT_KEY: "open sesame" });
  expect(run.status, run.output).toBe(0);
  expect(penstock(root, ["sql", "SELECT concat(in_source, ' and ', in_udf) FROM main.bronze.sizes"]).stdout).toContain(
    "11 and 13",
  );
});
