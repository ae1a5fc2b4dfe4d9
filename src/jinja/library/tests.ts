import { nearest } from "../../diagnostics/suggest.js";
import { fail } from "../limits.js";
import { type Builtin, table, takes } from "../python/builtin.js";
import { calculate, holds } from "../python/operators.js";
import { str } from "../python/print.js";
import { isLower, isUpper } from "../python/strings.js";
import { Dict, equals, Lazy, numeric, Opaque, Sequence, Undefined, type Value } from "../python/values.js";
import type { Comparison } from "../syntax/tree.js";

const is = (check: (value: Value) => boolean): Builtin => takes("", check);
const leaves = (value: Value, divisor: Value, rest: bigint): boolean => equals(calculate("%", value, divisor), rest);

function comparison(operator: Comparison, ...names: string[]): Record<string, Builtin> {
  const test = takes(operator === "in" ? "seq" : "other", (value, other) => holds(operator, value, other));
  return Object.fromEntries([operator, ...names].map((name) => [name, test]));
}

function isSequence(value: Value): boolean {
  if (value instanceof Undefined) return !value.strict;
  if (value instanceof Sequence) return !value.type.startsWith("dict");
  return typeof value === "string" || Array.isArray(value) || value instanceof Dict;
}

/** All but `filter`, which filters.ts adds. */
export const TESTS: Map<string, Builtin> = new Map(
  table<Builtin>({
    ...comparison("==", "eq", "equalto"),
    ...comparison("!=", "ne"),
    ...comparison("<", "lt", "lessthan"),
    ...comparison("<=", "le"),
    ...comparison(">", "gt", "greaterthan"),
    ...comparison(">=", "ge"),
    ...comparison("in"),
    boolean: is((value) => typeof value === "boolean"),
    callable: is((value) => value instanceof Undefined || (value instanceof Opaque && value.call !== undefined)),
    defined: is((value) => !(value instanceof Undefined)),
    divisibleby: takes("num", (value, divisor) => leaves(value, divisor, 0n)),
    even: is((value) => leaves(value, 2n, 0n)),
    false: is((value) => value === false),
    float: is((value) => typeof value === "number"),
    integer: is((value) => typeof value === "bigint"),
    iterable: is((value) => {
      if (value instanceof Undefined) value.touch();
      return isSequence(value) || value instanceof Sequence || value instanceof Lazy;
    }),
    lower: is((value) => isLower(str(value))),
    mapping: is((value) => value instanceof Dict),
    none: is((value) => value === null),
    number: is((value) => numeric(value) !== undefined),
    odd: is((value) => leaves(value, 2n, 1n)),
    sameas: takes("other", (value, other) => value === other),
    sequence: is(isSequence),
    string: is((value) => typeof value === "string"),
    test: is((value) => typeof value === "string" && TESTS.has(value)),
    true: is((value) => value === true),
    undefined: is((value) => value instanceof Undefined),
    upper: is((value) => isUpper(str(value))),
  }),
);

export function testNamed(name: string, offset?: number): Builtin {
  if (name === "escaped") fail("the test `escaped` is not supported: no text is marked as HTML", offset);
  return TESTS.get(name) ?? fail(`there is no test \`${name}\`${nearMiss(name, TESTS.keys())}`, offset);
}

export function nearMiss(name: string, known: Iterable<string>): string {
  const near = nearest(name, known);
  return near ? `: did you mean \`${near}\`?` : "";
}
