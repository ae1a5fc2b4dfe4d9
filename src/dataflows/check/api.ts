// An API source's paging and push-down settings.
import { didYouMean } from "../../diagnostics/suggest.js";
import { isMap } from "../../model/values.js";
import type { ApiSourceSettings } from "../../schema/connections.js";
import { type Bound, hasName, type Range } from "../model.js";
import { type Complain, unusedFields } from "./faults.js";

const PAGING = {
  offset: ["offset_param", "limit_param", "page_size", "total_path", "offset_max_workers"],
  cursor: ["cursor_path", "cursor_param"],
  next_link: ["next_link_path", "next_link_bound_mode"],
};
const OFFSETS = { "1ms": 1, "1s": 1000, "1day": 86_400_000 };

/** `complain` reports below the source's `configure`. */
export function checkApiSource(complain: Complain, settings: ApiSourceSettings, columns: readonly string[]): Range[] {
  for (const [type, fields] of Object.entries(PAGING)) {
    if (settings.pagination_type !== type)
      unusedFields(complain, [], settings, fields, `without \`pagination_type: ${type}\``);
  }
  if (/^https?:/i.test(settings.endpoint ?? "")) {
    complain("bad-dataflow", ["endpoint"], "`endpoint` is joined to `base_url`, so it cannot be a whole URL");
  }
  const key = settings.range_param_mapping ? "range_param_mapping" : "watermark_param_mapping";
  if (settings.range_param_mapping && (settings.watermark_param_mapping || settings.watermark_to_param)) {
    complain(
      "bad-dataflow",
      [key],
      "`range_param_mapping` replaces `watermark_param_mapping` and `watermark_to_param`",
      "keep one form",
    );
  }
  const ranges = settings.range_param_mapping ? rangesOf(settings) : olderRanges(settings, columns);
  for (const { column, lower, upper, format, storeEnd } of ranges) {
    const fault = (message: string) => complain("bad-dataflow", [key, column], message);
    if (!hasName(columns, column)) {
      const details = didYouMean(column, columns, "add it there");
      complain(
        "bad-dataflow",
        [key, column],
        `\`${column}\` is not one of the source's \`watermark_columns\``,
        details,
      );
    }
    if (!lower && !upper) fault(`\`${column}\` needs \`lower\` or \`upper\``);
    if (format === "integer" && (storeEnd || !lower))
      fault("an `integer` range has no end, so it needs `lower` and `observed_max`");
    if ((lower?.inBody || upper?.inBody) && !isMap(settings.body ?? {}))
      fault("a bound can be sent only in a `body` that is a map");
  }
  const unit = "watermark_range_interval_unit";
  const [first] = ranges;
  if (!settings[unit]) {
    const fields = ["watermark_range_interval_amount", "watermark_range_start", "watermark_range_max_workers"];
    unusedFields(complain, [], settings, fields, `without \`${unit}\``);
  } else if (!first?.lower || !first.upper || first.format === "integer") {
    const hint = "give the watermark column a `lower` and an `upper` under `range_param_mapping`";
    complain("bad-dataflow", [unit], "windows need a parameter for their start and one for their end", hint);
  }
  if (settings[unit] && first?.upper && !settings.watermark_range_start) {
    complain(
      "doubtful-dataflow",
      [unit],
      "with no stored watermark, the first window has no start",
      "add `watermark_range_start`",
    );
  }
  if (settings.watermark_range_start && !/^\d{4}-\d\d-\d\d([T ]\d\d:\d\d|$)/.test(settings.watermark_range_start)) {
    complain(
      "invalid-value",
      ["watermark_range_start"],
      "`watermark_range_start` must be a time such as 2026-01-31T00:00:00",
    );
  }
  return ranges;
}

function rangesOf({ range_param_mapping: mapping = {} }: ApiSourceSettings): Range[] {
  const boundOf = (written: (typeof mapping)[string]["lower" | "upper"], usual: string): Bound | undefined => {
    const bound = typeof written === "string" ? { name: written } : written;
    return (
      bound && {
        name: bound.name,
        inclusive: (bound.operator ?? usual).endsWith("="),
        inBody: bound.location === "body",
      }
    );
  };
  return Object.entries(mapping).map(([column, range]) => ({
    column,
    lower: boundOf(range.lower, ">="),
    upper: boundOf(range.upper, "<"),
    format: range.format,
    responseColumn: range.response_column,
    storeEnd: range.watermark_value === "request_end",
  }));
}

/** 0.1.7 stores the time of the request for each column that it sends. */
function olderRanges(settings: ApiSourceSettings, columns: readonly string[]): Range[] {
  const {
    watermark_to_param: end,
    watermark_range_to_exclusive_offset: offset,
    watermark_param_format: format,
  } = settings;
  const inBody = settings.watermark_param_location === "body";
  const upper = end === undefined ? undefined : { name: end, inclusive: false, inBody };
  const ranges = Object.entries(settings.watermark_param_mapping ?? {}).map(([column, name]) => ({
    column,
    lower: { name, inclusive: true, inBody },
    upper,
    format,
    storeEnd: true,
    upperOffset: offset && OFFSETS[offset],
  }));
  return ranges.length > 0 || !upper ? ranges : [{ column: columns[0] ?? "", upper, format, storeEnd: false }];
}
