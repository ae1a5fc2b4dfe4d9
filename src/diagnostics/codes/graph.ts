import type { CodeTable } from "./define.js";

export const graph = {
  "bad-selector": {
    severity: "error",
    reason:
      "A term of `--select` has an unknown method, or matches nothing. It is refused so that a slip does not pass for a run with nothing to do.",
    example: "penstock generate -e dev --select ordrs+",
    fix: "Correct the term. docs/graph.md lists the forms.",
  },
} satisfies CodeTable;
