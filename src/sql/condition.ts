import { type Fault, startOf, textOf, tokenize, wordAt } from "./tokens.js";

const AGGREGATES = `any any_value approx_count_distinct approx_percentile array_agg avg bit_and bit_or bit_xor bool_and
  bool_or collect_list collect_set corr count count_if covar_pop covar_samp every first first_value kurtosis last
  last_value listagg max max_by mean median min min_by mode percentile percentile_approx percentile_cont
  percentile_disc skewness some std stddev stddev_pop stddev_samp string_agg sum try_avg try_sum var_pop var_samp
  variance`;
const GENERATORS = "explode explode_outer inline inline_outer json_tuple posexplode posexplode_outer stack";
const MANY_ROWS = new Map([
  ...AGGREGATES.split(/\s+/).map((name) => [name, "aggregate"] as const),
  ...GENERATORS.split(" ").map((name) => [name, "generator"] as const),
]);

/** Why a rule's condition cannot be decided from one row, if it cannot. */
export function conditionFault(condition: string): Fault | undefined {
  const tokens = tokenize(condition);
  if (tokens.fault) return tokens.fault;
  const { tags } = tokens;
  const holds = (what: string, at: number): Fault => ({ message: `it holds ${what}`, offset: startOf(tokens, at) });
  const subquery = tags.findIndex((tag, at) => tag === "select" && (at === 0 || /^[()]$/.test(tags[at - 1] ?? "")));
  if (subquery >= 0) return holds("a subquery", subquery);
  const window = tags.findIndex((tag, at) => tag === "over" && tags[at - 1] !== "." && tags[at + 1] === "(");
  if (window >= 0) return holds("a window function", window);
  for (let at = 0; at < tags.length; at++) {
    if (tags[at] !== "word" || tags[at + 1] !== "(" || tags[at - 1] === ".") continue;
    const kind = MANY_ROWS.get(wordAt(tokens, at));
    // `LIKE ANY (…)` is no aggregate.
    if (kind && !(at > 0 && /^i?like$/.test(wordAt(tokens, at - 1)))) {
      return holds(`the ${kind} \`${textOf(tokens, at)}\``, at);
    }
  }
  return undefined;
}
