import type { CodeTable } from "./define.js";

export const runtime = {
  "missing-prerequisite": {
    severity: "error",
    reason: "Running pipelines needs Java and Python, on Linux or macOS. Compiling needs neither.",
    example: "JAVA_HOME=/opt/java8 penstock run -e dev",
    fix: "`penstock doctor` says what is missing and how to get it.",
  },
  "setup-failed": {
    severity: "error",
    reason: "The first run installs Spark with pip and downloads jars from Maven Central. One of the steps failed.",
    example: "penstock run -e dev  # for the first time, with no network",
    fix: "Check the network and the mirrors in pip's settings and ~/.m2/settings.xml, then run the command again.",
  },
  "missing-secret": {
    severity: "error",
    reason: "A local run takes secrets from the environment or from .lhp/local/secrets.yaml, never from a workspace.",
    example: 'password: "${secret:shop/password}"',
    fix: "Set PENSTOCK_SECRET_SHOP_PASSWORD, or add `shop: {password: ...}` to the file.",
  },
  "run-failed": {
    severity: "error",
    reason:
      "Spark, or Python that it called, raised an error while a table was being updated. Tables that read it are skipped.",
    example: "sql: SELECT amuont FROM v_orders",
    fix: "Mend the line that is shown. Spark's own output is in .lhp/local/logs/.",
  },
  "rule-failed": {
    severity: "error",
    reason: "A row broke a rule whose action is `fail`, so nothing of its batch was written.",
    example: "id IS NOT NULL: {name: has_id, action: fail}",
    fix: "Mend the data, or let the rule drop or quarantine such rows.",
  },
  "no-local-data": {
    severity: "error",
    reason: "A pipeline reads a path or a table that exists only in a workspace.",
    example: "path: /Volumes/main/landing/orders",
    fix: "Map it to local files under `local.paths` or `local.tables` in lhp.yaml; in a test, put it under `given`.",
  },
  "host-not-allowed": {
    severity: "error",
    reason:
      "A local run connects only to this machine unless told otherwise, so that a trial cannot write to production.",
    example: "url: jdbc:postgresql://db.example.com/shop",
    fix: "Add the host to `local.allow_hosts` in lhp.yaml, or pass --allow-host.",
  },
  "not-local": {
    severity: "error",
    reason: "The pipeline uses something that only Databricks has, and a local run will not fake it.",
    example: "sql: SELECT * FROM read_files('/landing')",
    fix: "Leave the flowgroup out with --select. docs/local-differences.md lists what differs.",
  },
  "local-difference": {
    severity: "warning",
    reason: "A setting has no effect in a local run, or not the one that it has on Databricks.",
    example: "row_filter: ROW FILTER only_mine ON (owner)",
    fix: "Try that part in a workspace. docs/local-differences.md lists what differs.",
  },
  "not-validated": {
    severity: "warning",
    reason: "--validate-only needs the columns of each source, and could not learn them for this one.",
    example: "path: /Volumes/main/landing/orders  # with no schema and no local files",
    fix: "Map the source to sample files under `local:`, or give it a schema.",
  },
  "needs-full-refresh": {
    severity: "error",
    reason:
      "A streaming table's kind, partitions, keys, SCD type or source folder changed, and its stored rows no longer fit.",
    example: "scd_type: 2  # it was 1 when the table was made",
    fix: "Run once with `--full-refresh TABLE`, which drops the local table and loads it again.",
  },
  "not-refreshed": {
    severity: "warning",
    reason:
      "A table that sets `pipelines.reset.allowed` to false keeps its rows and checkpoints through a full refresh.",
    example: 'table_properties: {pipelines.reset.allowed: "false"}',
    fix: "To drop the local table all the same: `penstock sql 'DROP TABLE name'`.",
  },
  "warehouse-unusable": {
    severity: "error",
    reason: "Another run is writing to the local warehouse, or a newer Penstock made it.",
    example: "penstock run -e dev & penstock run -e dev",
    fix: "Wait for the other run, or upgrade Penstock.",
  },
  "bad-test": {
    severity: "error",
    reason: "A `*.test.yaml` file names something that the project lacks, or a test could never fail.",
    example: "expect: {ordres: {count: 2}}",
    fix: "Correct the name. docs/testing.md describes the format.",
  },
  "test-failed": {
    severity: "error",
    reason: "A table's rows, its count or its failed rules are not what the test expects.",
    example: "expect: {orders: {count: 2}}",
    fix: "Mend the pipeline, or the test. `-` marks a row that is missing, and `+` one that was not expected.",
  },
} satisfies CodeTable;
