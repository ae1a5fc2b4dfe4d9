// The reference pages in docs/, from the definitions that the compiler itself uses.
import { COMMON_TYPES, DIALECTS } from "../src/dataflows/check/types.js";
import { CODES } from "../src/diagnostics/codes/index.js";
import { SPELLINGS } from "../src/dialects/spellings.js";
import { dataflowSettings } from "../src/schema/dataflows.js";
import { ACTIONS, kindOfSchema, SCHEMAS } from "../src/schema/index.js";
import { plain, type Schema } from "./published-schemas.js";

export const GENERATED_PAGE = "<!-- Made by `npm run docs` from the definitions in src/. Edit those. -->";

const TYPE_WORDS: Record<string, string> = {
  string: "text",
  integer: "whole number",
  boolean: "true or false",
  array: "list",
  object: "map",
};
const cell = (text: string): string => text.replaceAll("|", "\\|").replaceAll("\n", " ");

function typeOf({ type, enum: choices }: Schema): string {
  if (choices) return choices.map((choice) => `\`${choice}\``).join(", ");
  const types = [type ?? "any"].flat().filter((each) => each !== "null");
  return types.map((each) => TYPE_WORDS[each] ?? each).join(", or ");
}

function rowsOf(schema: Schema, prefix: string, skip: readonly string[]): string[] {
  return Object.entries(schema.properties ?? {}).flatMap(([key, field]) => {
    const path = prefix + key;
    if (skip.includes(path)) return [];
    const name = schema.required?.includes(key) ? `**\`${path}\`**` : `\`${path}\``;
    const values = typeof field.additionalProperties === "object" ? field.additionalProperties : {};
    return [
      `| ${name} | ${cell(typeOf(field))} | ${cell(field.description ?? "")} |`,
      ...rowsOf(field, `${path}.`, skip),
      ...rowsOf(field.items ?? {}, `${path}[].`, skip),
      ...rowsOf(values, `${path}.<name>.`, skip),
    ];
  });
}

/** A Markdown table of a schema's fields. Those in bold are required. */
export function fieldTable(schema: object, skip: readonly string[] = []): string {
  return ["| Field | Type | Meaning |", "|---|---|---|", ...rowsOf(plain(schema), "", skip)].join("\n");
}

const COMMON = ["name", "type", "description", "readMode", "operational_metadata", "depends_on"];
const IMPLIED = ["source.type", "source.readMode", "transform_type", "write_target.type", "test_type"];

function spellingRows(): string[] {
  const rows = SPELLINGS.flatMap(({ kind, at, rewrite, old, warning }) => {
    const meaning = old
      ? `Old: write ${old}`
      : Array.isArray(rewrite)
        ? `\`${rewrite.join(".")}\``
        : warning && `No effect: ${warning}`;
    return meaning ? [`| ${kind || "any"} | \`${at.join(".")}\` | ${cell(meaning)} |`] : [];
  });
  return [...new Set(rows)];
}

function fieldsPage(): string[] {
  const files = {
    "lhp.yaml": SCHEMAS.project,
    Flowgroups: SCHEMAS.flowgroup,
    Templates: SCHEMAS.template,
    Presets: SCHEMAS.preset,
    Blueprints: SCHEMAS.blueprint,
    "Instances of blueprints": SCHEMAS.instance,
    "`secrets`, in a substitutions file": SCHEMAS.secrets,
    "Schema files": SCHEMAS.tableSchema,
    "Schema transforms' files": SCHEMAS.columnChanges,
    Rules: SCHEMAS.rule,
    "Pipeline settings": SCHEMAS.pipelineSettings,
  };
  const order = (schema: Parameters<typeof kindOfSchema>[0]): string => kindOfSchema(schema).replace("test/", "~/");
  const actions = Object.values(ACTIONS).sort((a, b) => (order(a) < order(b) ? -1 : 1));
  const sample = plain(ACTIONS.sqlTransform);
  const common = Object.entries(sample.properties ?? {}).filter(([key]) => COMMON.includes(key));
  const type = { enum: ["load", "transform", "write", "test"], description: "The kind of action." };
  return [
    "# Fields",
    GENERATED_PAGE,
    "Every field of every file. Those in bold are required, from the action or from a preset. [The guide](guide.md) shows how they fit together.",
    "## Actions",
    "A heading such as `load/delta` gives an action's `type`, then its `source.type`, `transform_type`, `write_target.type` or `test_type`. Every action has these fields:",
    fieldTable({ ...sample, properties: { ...Object.fromEntries(common), type } }),
    ...actions.flatMap((schema) => [`### ${kindOfSchema(schema)}`, fieldTable(schema, [...COMMON, ...IMPLIED])]),
    "### Other spellings",
    ["| Action | Key | Means |", "|---|---|---|", ...spellingRows()].join("\n"),
    ...Object.entries(files).flatMap(([title, schema]) => [`## ${title}`, fieldTable(schema)]),
  ];
}

function dataflowsPage(): string[] {
  const sections = {
    "A metadata file": SCHEMAS.dataflowFile,
    Connections: SCHEMAS.dataflowConnection,
    "A file or lakehouse connection's `configure`": SCHEMAS.storageSettings,
    "A database connection's `configure`": SCHEMAS.databaseSettings,
    "An API connection's `configure`": SCHEMAS.apiSettings,
    Dataflows: SCHEMAS.dataflow,
    "A source's `configure`": SCHEMAS.sourceSettings,
    "An API source's `configure`": SCHEMAS.apiSourceSettings,
    "A function's or plug-in's `configure`": SCHEMAS.customSettings,
    "Groups of schema hints": SCHEMAS.hintGroup,
    "`dataflows`, in lhp.yaml": dataflowSettings,
  };
  const types = (names: Readonly<Record<string, string>>): string[] =>
    Object.entries(names).map(([type, others]) => `| \`${type}\` | ${others.replace(/\s+/g, " ")} |`);
  const dialects = Object.entries(DIALECTS).flatMap(([name, names]) => types(names).map((row) => `| ${name} ${row}`));
  return [
    "# Dataflow fields",
    GENERATED_PAGE,
    "Those in bold are required. A list of columns may also be written `a, b`. [The guide](dataflows.md) shows how they fit together.",
    ...Object.entries(sections).flatMap(([title, schema]) =>
      [`## ${title}`, plain(schema).description ?? [], fieldTable(schema)].flat(),
    ),
    "## Types in schema hints",
    "Letter case and lengths, as in `VARCHAR(10)`, do not matter.",
    ["| Spark's type | Other names |", "|---|---|", ...types(COMMON_TYPES)].join("\n"),
    "A type system reads some names in its own way:",
    ["| System | Spark's type | Names |", "|---|---|---|", ...dialects].join("\n"),
  ];
}

function codesPage(): string[] {
  const entries = Object.entries(CODES).sort(([a], [b]) => (a < b ? -1 : 1));
  return [
    "# Diagnostics",
    GENERATED_PAGE,
    "`penstock explain CODE` prints the same text. Each code has a usual level; a message may differ from it where LHP is more lenient. `--strict` makes warnings fail.",
    ...entries.flatMap(([code, { severity, reason, example, fix, lhp }]) => [
      `## ${code}`,
      `${severity === "error" ? "An error" : "A warning"}${lhp ? ` (${lhp})` : ""}. ${reason}`,
      `\`\`\`\n${example}\n\`\`\``,
      fix,
    ]),
  ];
}

export function referencePages(): Record<string, string> {
  return {
    "docs/reference.md": `${fieldsPage().join("\n\n")}\n`,
    "docs/dataflow-reference.md": `${dataflowsPage().join("\n\n")}\n`,
    "docs/diagnostics.md": `${codesPage().join("\n\n")}\n`,
  };
}
