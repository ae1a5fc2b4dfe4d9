import type { CodeTable } from "./define.js";

export const dialects = {
  "old-spelling": {
    severity: "warning",
    reason: "Only old LHP releases had this spelling, or LHP deprecates it. It still compiles.",
    example: "cdf_enabled: true",
    fix: "Run `penstock migrate`, which rewrites it in place.",
  },
  "not-migrated": {
    severity: "warning",
    reason:
      "`penstock migrate` keeps a rewrite only if every environment compiles to the same code. This one would change the code, depends on a placeholder's value, is shared through a YAML alias, or needs a fact that only you have.",
    example: 'cdf_enabled: "{{ changes_only }}"',
    fix: "Change it by hand and look at `penstock diff`, or leave it: it still compiles.",
  },
  "passed-over": {
    severity: "warning",
    reason: "The LHP release that `compatible_with` names passed over this key, so honouring it would change the data.",
    example: "cdc_config: {stored_as_scd_type: 2}",
    fix: "Delete the key, or use the current spelling if you want its effect.",
  },
  "differs-from-lhp": {
    severity: "warning",
    reason:
      "Where LHP and its own documentation disagree, Penstock follows the documentation. Deployed tables may change.",
    example: "operational_metadata: true  # LHP adds no column",
    fix: 'Set `compatible_with: "0.9.3"` in lhp.yaml for LHP\'s result, or `compatible_with: none` for this one.',
  },
} satisfies CodeTable;
