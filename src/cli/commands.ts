import type { Command } from "commander";

export interface Entry {
  /** Every word that starts one of the file's commands. */
  readonly names: readonly string[];
  /** Its heading in `--help`. */
  readonly group: string;
  readonly load: () => Promise<{ default: (program: Command) => void }>;
}

export const GROUPS = {
  compile: "Compile:",
  run: "Run on this machine:",
  inspect: "Look at the project:",
  data: "Files and metadata:",
  other: "Set up and move over:",
};

/** In the order of `--help`. */
export const COMMANDS: readonly Entry[] = [
  { names: ["generate"], group: GROUPS.compile, load: () => import("./commands/generate.js") },
  { names: ["validate"], group: GROUPS.compile, load: () => import("./commands/validate.js") },
  { names: ["plan"], group: GROUPS.compile, load: () => import("./commands/plan.js") },
  { names: ["run"], group: GROUPS.run, load: () => import("./commands/run.js") },
  { names: ["sql"], group: GROUPS.run, load: () => import("./commands/sql.js") },
  { names: ["test"], group: GROUPS.run, load: () => import("./commands/test.js") },
  { names: ["doctor"], group: GROUPS.run, load: () => import("./commands/doctor.js") },
  { names: ["diff"], group: GROUPS.compile, load: () => import("./commands/diff.js") },
  { names: ["state"], group: GROUPS.compile, load: () => import("./commands/state.js") },
  { names: ["show"], group: GROUPS.inspect, load: () => import("./commands/show.js") },
  {
    names: [
      "list",
      "list-presets",
      "list-templates",
      "list-blueprints",
      "list_presets",
      "list_templates",
      "list_blueprints",
    ],
    group: GROUPS.inspect,
    load: () => import("./commands/list.js"),
  },
  { names: ["info"], group: GROUPS.inspect, load: () => import("./commands/info.js") },
  { names: ["stats"], group: GROUPS.inspect, load: () => import("./commands/stats.js") },
  { names: ["dag", "deps"], group: GROUPS.compile, load: () => import("./commands/dag.js") },
  { names: ["explain"], group: GROUPS.compile, load: () => import("./commands/explain.js") },
  { names: ["substitutions"], group: GROUPS.inspect, load: () => import("./commands/substitutions.js") },
  { names: ["docs"], group: GROUPS.inspect, load: () => import("./commands/docs.js") },
  { names: ["lsp"], group: GROUPS.inspect, load: () => import("./commands/lsp.js") },
  { names: ["intake"], group: GROUPS.data, load: () => import("./commands/intake.js") },
  { names: ["manifest"], group: GROUPS.data, load: () => import("./commands/manifest.js") },
  { names: ["runs"], group: GROUPS.data, load: () => import("./commands/runs.js") },
  { names: ["inspect-wheel"], group: GROUPS.inspect, load: () => import("./commands/inspect-wheel.js") },
  { names: ["init"], group: GROUPS.other, load: () => import("./commands/init.js") },
  { names: ["migrate"], group: GROUPS.other, load: () => import("./commands/migrate.js") },
  { names: ["web", "skill", "telemetry"], group: GROUPS.other, load: () => import("./commands/elsewhere.js") },
  { names: ["convert"], group: GROUPS.data, load: () => import("./commands/convert.js") },
  // It has no name here, so it is loaded with all the others, which it needs to see.
  { names: [], group: GROUPS.other, load: () => import("./commands/completion.js") },
];
