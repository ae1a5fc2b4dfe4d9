import { fail } from "../limits.js";
import { attributeOf, missing } from "../python/access.js";
import { type Builtin, table, takes } from "../python/builtin.js";
import { fixed, readFloat, readInteger, round, toFloat, truncate } from "../python/numbers.js";
import { calculate } from "../python/operators.js";
import { asIndex, asNumber, asText, expected, isTrue, numeric, size, Undefined, type Value } from "../python/values.js";
import { itemFilters } from "./item-filters.js";
import { nearMiss, TESTS } from "./tests.js";
import { TEXT_FILTERS } from "./text-filters.js";

const UNSUPPORTED = table({
  random: "output must be the same on every run",
  striptags: "it is for web pages",
  urlize: "it is for web pages",
});

function floatOf(value: Value): number | undefined {
  if (value instanceof Undefined) value.refuse();
  const number = typeof value === "string" ? readFloat(value) : numeric(value);
  return number === undefined ? undefined : toFloat(number);
}

function integerOf(value: Value, base: Value): bigint | undefined {
  const exact = typeof value === "string" ? readInteger(value, asIndex(base)) : numeric(value);
  if (typeof exact === "bigint") return exact;
  const float = floatOf(value);
  return float === undefined || !Number.isFinite(float) ? undefined : truncate(float);
}

function fileSize(bytes: number, binary: boolean): string {
  const base = binary ? 1024 : 1000;
  if (!Number.isFinite(bytes) || bytes < base) return bytes === 1 ? "1 Byte" : `${truncate(bytes)} Bytes`;
  let power = 1;
  while (power < 8 && bytes >= base ** (power + 1)) power++;
  const unit = binary ? `${"KMGTPEZY"[power - 1]}iB` : `${"kMGTPEZY"[power - 1]}B`;
  return `${fixed((base * bytes) / base ** (power + 1), 1)} ${unit}`;
}

const length = takes("", (value) => BigInt(size(value)));
const orDefault = takes("default_value? boolean?", (value, fallback = "", ifFalse = false) =>
  value instanceof Undefined || (isTrue(ifFalse) && !isTrue(value)) ? fallback : value,
);

const VALUE_FILTERS: Record<string, Builtin> = {
  abs: takes("", (value) => {
    const number = asNumber(value);
    return typeof number === "number" ? Math.abs(number) : number < 0n ? -number : number;
  }),
  count: length,
  d: orDefault,
  default: orDefault,
  filesizeformat: takes("binary?", (value, binary = false) =>
    fileSize(floatOf(value) ?? expected("a number", value), isTrue(binary)),
  ),
  float: takes("default?", (value, fallback = 0) => floatOf(value) ?? fallback),
  int: takes("default? base?", (value, fallback = 0n, base = 10n) => integerOf(value, base) ?? fallback),
  length,
  round: takes("precision? method?", (value, places = 0n, method = "common") => {
    if (method === "common") return round(asNumber(value), asIndex(places));
    if (method !== "ceil" && method !== "floor") fail('`round` rounds by "common", "ceil" or "floor"');
    const scale = calculate("**", 10n, places);
    const scaled = asNumber(calculate("*", value, scale));
    return calculate("/", typeof scaled === "bigint" ? scaled : truncate(Math[method](scaled)), scale);
  }),
};

/** Some filters make undefined values, which must know how strict the render is. */
const filters = (strict: boolean): ReadonlyMap<string, Builtin> =>
  table({
    ...VALUE_FILTERS,
    ...TEXT_FILTERS,
    ...itemFilters(strict, (name) => filterNamed(name, undefined, strict)),
    attr: takes("name", (value, name) => {
      const found = attributeOf(value, asText(name));
      return found === undefined ? missing(value, name, strict) : found;
    }),
  });

const LENIENT = filters(false);
const STRICT = filters(true);

TESTS.set(
  "filter",
  takes("", (value) => typeof value === "string" && LENIENT.has(value)),
);

export function filterNamed(name: string, offset?: number, strict = false): Builtin {
  const filter = (strict ? STRICT : LENIENT).get(name);
  if (filter) return filter;
  if (UNSUPPORTED.has(name)) fail(`the filter \`${name}\` is not supported: ${UNSUPPORTED.get(name)}`, offset);
  return fail(`there is no filter \`${name}\`${nearMiss(name, LENIENT.keys())}`, offset);
}
