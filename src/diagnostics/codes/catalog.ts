import type { CodeTable } from "./define.js";

export const catalog = {
  "bad-tag": {
    severity: "warning",
    reason: "Tags in a comment are not closed by a second `~`, or a reserved `*-mode` tag is unknown or out of place.",
    example: "# ~ run-mode: norun ~",
    fix: "Close the tags, correct the mode, or move it above the flowgroup. docs/tags.md lists the modes.",
  },
  "run-record": {
    severity: "warning",
    reason: "A file in .lhp/runs/ cannot be written or read, or is in a newer format. The run itself is not affected.",
    example: '{"format_version": 2}',
    fix: "Check the folder's permissions, upgrade Penstock, or delete the damaged record.",
  },
  "unknown-run": {
    severity: "error",
    reason: "No record has an id, or an intake job's id, that starts this way.",
    example: "penstock runs show 0000",
    fix: "Take the id from `penstock runs`.",
  },
  "lineage-not-sent": {
    severity: "warning",
    reason: "The catalog or file that OpenLineage events go to did not take them. That never fails a run.",
    example: "openlineage: {url: http://localhost:5000}  # with nothing listening",
    fix: "Mend the address or the catalog, then send the records again with `penstock runs --send`.",
  },
} satisfies CodeTable;
