import { within } from "../../diagnostics/span.js";
import { comment, method, returns } from "../../python/build.js";
import type { Statement } from "../../python/tree.js";
import type { TransformSpec } from "../../schema/dataflows.js";
import { deduplication } from "../check/transform.js";
import type { Context, Flow } from "../model.js";
import { textOf } from "../values.js";
import { type Argument, Code, DF, data, df, helper, type Keywords, run, set } from "./helper.js";
import { sql } from "./read.js";

type Rule<K extends "value_rules" | "masking_rules"> = NonNullable<TransformSpec[K]>[number];

const step = (name: string, args: readonly Argument[] = [], keywords?: Keywords): Statement =>
  set("df", helper(`steps.${name}`, [df, ...args], keywords));

const applyRule = (name: string, args: readonly Argument[], keywords: Keywords): Statement =>
  set("df", helper(`rules.${name}`, [df, ...args], keywords));

/** The body of the job's `transform`: DataCoolie's twelve steps, in its order. */
export function transformStatements(context: Context, flow: Flow): Statement[] {
  const { transform = {}, destination } = flow.spec;
  const {
    configure = {},
    value_rules = [],
    hash_columns = [],
    additional_columns = [],
    masking_rules = [],
  } = transform;
  const { filter_expression: filter, select_columns = [], drop_columns = [], rename_columns = {} } = transform;
  const optional = configure.missing_column_policy === "ignore";
  const expression = (text: string): Code => sql(textOf(context, text, within(flow.span, "transform")));
  const computed = ({ column, expression: text }: Flow["partitions"][number]): Statement[] =>
    text === undefined ? [] : [step("add_column", [column, expression(text)])];
  const when = (condition: unknown, statement: () => Statement): Statement[] => (condition ? [statement()] : []);
  const dedup = deduplication(flow);
  const effective = destination.load_type === "scd2" ? destination.configure?.scd2_effective_column : undefined;
  const partitions = flow.partitions.flatMap(computed);

  return [
    ...value_rules.toSorted((a, b) => (a.order ?? 100) - (b.order ?? 100)).map((rule) => valueRule(rule, optional)),
    ...flow.casts.map(({ column, type, pattern }) => step("cast", [column, type], { pattern })),
    ...when(configure.convert_timestamp_ntz, () =>
      step("localize_timestamps", [], { zone: configure.timestamp_timezone }),
    ),
    ...hash_columns.map(({ target_column, columns, algorithm }) =>
      step("add_hash", [target_column, columns], { algorithm, optional }),
    ),
    ...(dedup ? [step("deduplicate", [], { keys: dedup.keys, latest: dedup.latest, keep_ties: dedup.keepTies })] : []),
    ...additional_columns.flatMap(computed),
    ...(filter ? [set("df", new Code(method(DF, "where", [expression(filter).expression])))] : []),
    ...(effective ? [step("add_scd2_columns", [], { effective })] : []),
    step("add_system_columns", [run]),
    ...(partitions.length > 0 ? [comment("Partition columns"), ...partitions] : []),
    ...masking_rules.map((rule) => maskingRule(rule, optional)),
    ...when(select_columns.length, () => step("select", [select_columns], { optional })),
    ...when(drop_columns.length, () => step("drop", [drop_columns], { optional })),
    ...when(Object.keys(rename_columns).length, () => step("rename", [rename_columns], { optional })),
    returns(helper("steps.sanitise_names", [df], { snake: context.settings.column_name_mode === "snake" }).expression),
  ];
}

function valueRule(rule: Rule<"value_rules">, optional: boolean): Statement {
  const { operation, columns } = rule;
  switch (operation) {
    case "case":
      return applyRule(rule.mode ?? "", [columns], { optional });
    case "regex_replace":
      return applyRule(operation, [columns, rule.pattern ?? "", rule.replacement ?? ""], { optional });
    case "map":
      return applyRule("map_values", [columns, rule.mapping ?? {}], {
        keep_unmapped: rule.on_unmapped === "null" && data(false),
        optional,
      });
    case "fill_null":
      return applyRule(operation, [columns, rule.value ?? null], { optional });
    default:
      return applyRule(operation, [columns], { optional });
  }
}

function maskingRule(rule: Rule<"masking_rules">, optional: boolean): Statement {
  const { method: name, columns, keep_start, keep_end, mask_char } = rule;
  const setting = {
    redact: rule.value,
    numeric_bucket: rule.bucket_size,
    date_truncate: rule.unit,
    nullify: undefined,
    partial: undefined,
  }[name];
  const keywords = name === "partial" ? { keep_start, keep_end, mask_char } : {};
  return applyRule(name, setting === undefined ? [columns] : [columns, setting], { ...keywords, optional });
}
