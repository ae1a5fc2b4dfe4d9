import { commentTagSettings, lineageSettings } from "./catalog.js";
import { dataflowSettings } from "./dataflows.js";
import { deploySettings } from "./deploy.js";
import { intakeSettings } from "./intake.js";
import { lintSettings } from "./lint.js";
import { localSettings } from "./local.js";
import { anyMap, choice, either, flag, listOf, mapOf, object, type Static, text, word, words } from "./types.js";

const metadataColumn = object(
  { title: "a metadata column", unknown: "warn" },
  { expression: word("A PySpark expression, which may use `F`, `df`, `spark` and tokens.") },
  {
    description: text("What it is for."),
    applies_to: listOf(
      choice(["view", "streaming_table", "materialized_view"], "A kind of dataset."),
      "Where it may be added. By default, streaming tables and materialized views.",
    ),
    enabled: flag("`false` leaves it out everywhere."),
    additional_imports: words("Import statements that the expression needs."),
  },
);

export const project = object(
  { title: "lhp.yaml", unknown: "warn" },
  {},
  {
    name: word("Names the project's jobs."),
    version: text("For people; it has no effect."),
    description: text("What the project is for."),
    author: text("For people; it has no effect."),
    created_date: text("For people; it has no effect."),
    project_id: text("Written by LHP; it has no effect."),
    compatible_with: word("An LHP release whose names, rows and columns to reproduce, or `none`."),
    required_penstock_version: word("A semver range that Penstock's version must meet."),
    required_lhp_version: word("A PEP 440 range. It must admit an LHP release from 0.2.7 to 0.9.3."),
    include: words("Patterns, below pipelines/, for the files to compile. By default, all."),
    blueprint_include: words("Patterns, from the root, for blueprints. By default, all of blueprints/."),
    instance_include: words("Patterns, from the root, for blueprints' instances. By default, all of pipelines/."),
    apply_formatting: flag("Has no effect: generated code is always formatted."),
    operational_metadata: object(
      { title: "`operational_metadata`", description: "Columns that record where rows came from.", unknown: "warn" },
      {},
      {
        columns: mapOf(either(word(""), metadataColumn, "A column, or just its expression."), "Columns, by name."),
        presets: anyMap("Groups of columns, as a note for people."),
        defaults: anyMap("Has no effect."),
      },
    ),
    dataflows: dataflowSettings,
    lint: lintSettings,
    ...deploySettings,
    local: localSettings,
    intake: intakeSettings,
    comment_tags: commentTagSettings,
    openlineage: lineageSettings,
  },
);

export type ProjectConfig = Static<typeof project>;
