import type { CodeTable } from "./define.js";

export const graph = {
  "bad-selector": {
    severity: "error",
    reason:
      "A term of `--select` has an unknown method, or matches nothing. It is refused so that a slip does not pass for a run with nothing to do.",
    example: "penstock generate -e dev --select ordrs+",
    fix: "Correct the term. docs/graph.md lists the forms.",
  },
  "unknown-read": {
    severity: "warning",
    reason:
      "The name of a table that SQL or Python reads is known only at run time, so the graph and its jobs may lack an edge.",
    example: 'return spark.table(os.environ["ORDERS_TABLE"])',
    fix: "List the tables that the action reads under its `depends_on`.",
    lhp: "LHP-DEP-002",
  },
  "pipeline-cycle": {
    severity: "warning",
    reason:
      "Pipelines read each other's tables, so no order runs each after all that it reads, and no job is written. It is an error if a job was asked for by name.",
    example: "# the pipeline `north` reads c.s.b and writes c.s.a\n# the pipeline `south` reads c.s.a and writes c.s.b",
    fix: "Move flowgroups between the pipelines so that data flows one way.",
  },
  "bad-job": {
    severity: "error",
    reason:
      "The flowgroups' `job_name`s and the job settings do not add up to jobs that run every pipeline once and in order.",
    example: "flowgroup: orders\njob_name: nightly\n---\nflowgroup: returns  # has no job_name",
    fix: "Give every flowgroup of a pipeline the same `job_name`, or none at all; keep one settings document for each job.",
  },
} satisfies CodeTable;
