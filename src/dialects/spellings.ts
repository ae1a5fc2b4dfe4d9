// Every other way to write an action, and how to say it in the current spelling. The compiler applies these
// after expansion; `penstock migrate` applies the old ones to the files. Nothing after this layer knows of them.
import { valueAt } from "../diagnostics/origin.js";
import type { KeyPath } from "../diagnostics/span.js";
import { type Data, type DataMap, isMap } from "../model/values.js";
import { quoteName } from "../sql/quote.js";
import type { Behaviour } from "./behaviour.js";

export type Edit =
  | { readonly move: KeyPath; readonly to: KeyPath }
  /** In a file, a new key is written beside `near`. */
  | { readonly set: KeyPath; readonly value: Data; readonly near?: KeyPath }
  | { readonly in: KeyPath; readonly replace: RegExp; readonly by: string }
  | { readonly remove: KeyPath };

export interface Spelling {
  /** `load`, or one kind such as `load/delta`; empty for any action. */
  readonly kind: string;
  /** The rule applies when the action has this key… */
  readonly at: KeyPath;
  /** …and this holds. */
  readonly when?: (value: Data, action: DataMap, behaviour: Behaviour) => boolean;
  /** Where the value goes, or the edits that respell it. */
  readonly rewrite: KeyPath | ((value: Data, action: DataMap, behaviour: Behaviour) => Edit[]);
  /** Only old releases had it. The text says what to write instead. */
  readonly old?: string;
  /** `migrate` cannot rewrite this old spelling. The text says what its author must supply. */
  readonly byHand?: string;
  /** What messages call an old spelling. By default, its key. */
  readonly name?: string;
  /** The edits depend on the value, so they cannot be made in a file where a placeholder stands for it. */
  readonly byValue?: true;
  /** It is not old, but finishes what the rewriting of an old one began. */
  readonly tidies?: true;
  /** LHP passed over it, although its meaning is plain. With `compatible_with` it is dropped. */
  readonly plain?: true;
  /** It does nothing, or not what it seems to. The text says why. */
  readonly warning?: string;
}

const S = "source";
const W = "write_target";
const has = (action: DataMap, ...path: KeyPath): boolean => (valueAt(action, path) ?? null) !== null;
const keysOf = (value: Data | undefined): string[] => (isMap(value) ? Object.keys(value) : []);
const nothing = (): Edit[] => [];

function byDefault(action: DataMap, path: KeyPath, value: Data): Edit[] {
  return has(action, ...path) ? [] : [{ set: path, value }];
}

/** Moves each key of the map at `from`, and removes the map. */
function spread(from: KeyPath, to: (key: string) => KeyPath) {
  return (value: Data): Edit[] => [
    ...keysOf(value).map((key) => ({ move: [...from, key], to: to(key) })),
    { remove: from },
  ];
}

const isOptions = (value: Data): boolean => isMap(value) || value === "";
const FORMAT_ENDING = /\.(csv|json|parquet|avro|orc|xml)(?:\.\w{2,4})?$/i;
const formatOf = (action: DataMap): Data | undefined =>
  (valueAt(action, [S, "format"]) ?? valueAt(action, [S, "options", "cloudFiles.format"])) as Data | undefined;

const CLOUDFILES_OPTIONS = {
  schema_hints: "cloudFiles.schemaHints",
  schema_location: "cloudFiles.schemaLocation",
  schema_infer_column_types: "cloudFiles.inferColumnTypes",
  max_files_per_trigger: "cloudFiles.maxFilesPerTrigger",
  schema_evolution_mode: "cloudFiles.schemaEvolutionMode",
};

const cloudfiles: Omit<Spelling, "kind">[] = [
  {
    at: [S, "path"],
    when: (path, action) =>
      !has(action, S, "format") && (formatOf(action) !== undefined || FORMAT_ENDING.test(`${path}`)),
    rewrite: (path, action) => [
      { set: [S, "format"], value: formatOf(action) ?? FORMAT_ENDING.exec(`${path}`)?.[1]?.toLowerCase() ?? null },
    ],
  },
  { at: [S, "schema", "file"], rewrite: [S, "schema"] },
  { at: [S, "schema_file"], rewrite: [S, "schema"] },
  { at: ["schema_file"], rewrite: [S, "schema"], plain: true },
  ...Object.entries(CLOUDFILES_OPTIONS).map(([key, option]) => ({ at: [S, key], rewrite: [S, "options", option] })),
  {
    at: [S, "rescue_data_column"],
    rewrite: (_, __, { honoursPlainKeys }) => [
      {
        move: [S, "rescue_data_column"],
        to: [S, "options", `cloudFiles.rescue${honoursPlainKeys ? "d" : ""}DataColumn`],
      },
    ],
  },
  { at: [S, "reader_options"], when: isOptions, rewrite: spread([S, "reader_options"], (key) => [S, "options", key]) },
  {
    at: [S, "format_options"],
    when: (value) => keysOf(value).length > 0,
    rewrite: nothing,
    warning:
      "as in LHP, its keys gain the format's name as a prefix, which Spark does not read; put them under `options`",
  },
  {
    at: [S, "format_options"],
    when: isOptions,
    rewrite: (value, action) => {
      const prefix = `${formatOf(action)}.`;
      return spread([S, "format_options"], (key) => [S, "options", key.startsWith(prefix) ? key : prefix + key])(value);
    },
  },
];

const changeFeed = (key: string): Omit<Spelling, "kind"> => ({
  at: [S, key],
  old: "`options.readChangeFeed` with `readMode: stream`",
  byValue: true,
  rewrite: (value, action) =>
    /^(false)?$/i.test(`${value}`)
      ? [{ remove: [S, key] }]
      : [
          { move: [S, key], to: [S, "options", "readChangeFeed"] },
          ...(has(action, S, "readMode") ? [] : byDefault(action, ["readMode"], "stream")),
        ],
});

const camelCase = (key: string): string => key.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase());

const delta: Omit<Spelling, "kind">[] = [
  changeFeed("cdf_enabled"),
  changeFeed("read_change_feed"),
  ...["cdc_options", "reader_options"].map((key) => ({
    at: [S, key],
    when: isOptions,
    rewrite: spread([S, key], (option) => [S, "options", key === "cdc_options" ? camelCase(option) : option]),
    old: "`options`",
    plain: true as const,
  })),
  {
    at: [S, "path"],
    when: (_, __, behaviour) => behaviour.toleratesDeltaPath,
    rewrite: () => [{ remove: [S, "path"] }],
    old: "nothing: a Delta source is read by its name",
  },
];

/** `database` is a schema, or a catalog and a schema with a dot between them. */
function tableNames(kind: string, section: string): Spelling[] {
  const at = (key: string): KeyPath => [section, key];
  const dots = (action: DataMap, key: string): number => `${valueAt(action, at(key)) ?? ""}`.split(".").length - 1;
  return [
    {
      kind,
      at: at("table"),
      when: (_, action) =>
        !has(action, section, "catalog") &&
        (has(action, section, "database") || !has(action, section, "schema")) &&
        dots(action, "table") + dots(action, "database") + Number(has(action, section, "database")) < 2,
      rewrite: nothing,
      old: "a name with its `catalog` and `schema`",
      byHand: "add the parts that the pipeline's default catalog and schema now supply",
    },
    {
      kind,
      at: at("database"),
      when: (value) => typeof value === "string" && /^[^.]+\.[^.]+$/.test(value),
      rewrite: (value, action) => {
        const [catalog = "", schema = ""] = `${value}`.split(".");
        const agrees = (valueAt(action, at("catalog")) ?? catalog) === catalog;
        return agrees
          ? [
              { set: at("catalog"), value: catalog },
              { set: at("database"), value: schema },
            ]
          : [];
      },
    },
    { kind, at: at("database"), rewrite: at("schema") },
  ];
}

/** The lines of `schema_inline` that say the same as a nested schema transform. */
function columnLines(schema: Data | undefined): string {
  const pairs = (key: string) => Object.entries(isMap(schema) && isMap(schema[key]) ? schema[key] : {});
  const renames = pairs("column_mapping").map(([from, to]) => `${quoteName(from)} -> ${to}\n`);
  return [...renames, ...pairs("type_casting").map(([name, type]) => `${quoteName(name)}: ${type}\n`)].join("");
}

const BARE_SOURCE = /(?<![{$%])\{source\}/g;
const VIEW_KEYS = ["view", "views", "source", "sources"];

const transforms: Spelling[] = [
  {
    kind: "transform/schema",
    at: [S, "schema"],
    old: "`schema_inline`, with the view's name as `source`",
    rewrite: (schema, action) => [
      { set: ["schema_inline"], value: columnLines(schema) },
      { remove: [S, "schema"] },
      ...byDefault(action, ["readMode"], "batch"),
    ],
  },
  {
    kind: "transform/python",
    at: [S, "module_path"],
    old: "`module_path`, `function_name` and `parameters` on the action",
    rewrite: (_, action) => [
      ...["module_path", "function_name", "parameters"].flatMap((key) =>
        has(action, S, key) ? [{ move: [S, key], to: [key] }] : [],
      ),
      ...(has(action, S, "function_name") ? [] : byDefault(action, ["function_name"], "transform")),
      ...(VIEW_KEYS.some((key) => has(action, S, key)) ? [] : [{ remove: [S] }]),
    ],
  },
  {
    kind: "transform/temp_table",
    at: ["sql"],
    when: (sql) => `${sql}`.search(BARE_SOURCE) >= 0,
    name: "{source}",
    old: "`$source`",
    rewrite: () => [{ in: ["sql"], replace: BARE_SOURCE, by: "$source" }],
  },
  ...["transform", "write"].flatMap((kind) =>
    VIEW_KEYS.map((key) => ({
      kind,
      at: [S, key],
      when: (_: Data, action: DataMap) => keysOf(action.source).length === 1,
      rewrite: [S],
      tidies: true as const,
    })),
  ),
];

const KAFKA_SINK_KEYS: Record<string, string> = { "kafka.bootstrap.servers": "bootstrap_servers", topic: "topic" };

const tables = (kind: string): Spelling[] => [
  {
    kind,
    at: [W, "schema"],
    when: (schema, action) => has(action, W, "database") && /[\s/.]/.test(`${schema}`),
    rewrite: [W, "table_schema"],
    old: "`table_schema`, for columns",
  },
  ...tableNames(kind, W),
  {
    kind,
    at: [W, "temporary"],
    when: (on, action) => on === false && has(action, W, "private"),
    rewrite: () => [{ remove: [W, "temporary"] }],
  },
  { kind, at: [W, "temporary"], rewrite: [W, "private"] },
  {
    kind,
    at: [W, "refresh_schedule"],
    rewrite: () => [{ remove: [W, "refresh_schedule"] }],
    warning: "the platform's Python API has no such setting; schedule the pipeline with a job",
  },
];

const writes: Spelling[] = [
  {
    kind: "write",
    at: [W, "streaming_table_config"],
    when: isMap,
    rewrite: spread([W, "streaming_table_config"], (key) => [W, key]),
  },
  {
    kind: "write",
    at: [W, "description"],
    when: (_, action) => has(action, W, "comment"),
    rewrite: () => [{ remove: [W, "description"] }],
  },
  { kind: "write", at: [W, "description"], rewrite: [W, "comment"], plain: true },
  ...tables("write/streaming_table"),
  ...tables("write/materialized_view"),
  { kind: "write", at: [W, "cdc_config", "stored_as_scd_type"], rewrite: [W, "cdc_config", "scd_type"], plain: true },
  {
    kind: "write",
    at: [W, "snapshot_cdc_config", "scd_type"],
    rewrite: [W, "snapshot_cdc_config", "stored_as_scd_type"],
    plain: true,
  },
  {
    kind: "write/sink",
    at: [W, "sink_config"],
    when: isMap,
    rewrite: spread([W, "sink_config"], (key) =>
      Object.hasOwn(KAFKA_SINK_KEYS, key) ? [W, KAFKA_SINK_KEYS[key] ?? key] : [W, "options", key],
    ),
  },
  { kind: "write/sink", at: ["once"], when: (once) => once === true, rewrite: nothing, plain: true },
];

/** In the order that they apply. */
export const SPELLINGS: readonly Spelling[] = [
  { kind: "", at: ["read_mode"], rewrite: ["readMode"], plain: true },
  { kind: "load", at: [S, "read_mode"], rewrite: [S, "readMode"], plain: true },
  {
    kind: "load",
    at: ["custom_datasource_class"],
    when: (_, action) => !has(action, S),
    rewrite: (_, action) => [
      { set: [S, "type"], value: "custom_datasource" },
      ...["module_path", "custom_datasource_class", "options"].flatMap((key) =>
        has(action, key) ? [{ move: [key], to: [S, key] }] : [],
      ),
    ],
  },
  ...cloudfiles.map((rule) => ({ kind: "load/cloudfiles", ...rule })),
  ...delta.map((rule) => ({ kind: "load/delta", ...rule })),
  ...tableNames("load/delta", S),
  ...transforms,
  ...writes,
];
