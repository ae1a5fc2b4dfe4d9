// What Python code is known to compute, without running it. A value that cannot be known still records how
// it was made, so that `spark.read.table(name)` can be recognised.
import type { NodeOf } from "../source/syntax.js";

export type Value =
  | string
  | number
  | boolean
  | null
  /** A global or an import that is not in the code at hand, by its dotted name. */
  | { readonly kind: "outside"; readonly name: string }
  | { readonly kind: "member"; readonly object: Value; readonly name: string }
  | Result
  /** Text with parts that are not known. */
  | { readonly kind: "text"; readonly parts: readonly Value[] }
  /** Any of these, as a condition could not be decided. */
  | { readonly kind: "either"; readonly options: readonly Value[] }
  | List
  | Dict
  | Callable
  /** A module, a class or an instance. */
  | { readonly kind: "object"; readonly scope: Scope; readonly bases: readonly Value[]; readonly isClass?: boolean };

export interface Arguments {
  readonly args: readonly Value[];
  readonly keywords: ReadonlyMap<string, Value>;
}

/** What something outside gave when it was called. An operator counts as a call. */
export interface Result extends Arguments {
  readonly kind: "result";
  readonly callee: Value;
}

/** Lists, tuples and sets alike. One that is `loose` may hold more or less than this. */
export interface List {
  readonly kind: "list";
  readonly items: Value[];
  loose: boolean;
}

export interface Dict {
  readonly kind: "dict";
  readonly entries: Map<Value, Value>;
  loose: boolean;
}

export interface Callable {
  readonly kind: "function";
  readonly node: NodeOf<"function" | "class" | "lambda">;
  readonly scope: Scope;
  readonly defaults: ReadonlyMap<string, Value>;
  /** Given already, by `partial` or as `self`. */
  readonly bound: Arguments;
}

export interface Source {
  /** The dotted name that it is imported by, ending in `.__init__` for a package. */
  readonly module: string;
  readonly file: string;
  readonly text: string;
}

export interface Scope {
  variables: Map<string, Value>;
  readonly outer?: Scope;
  readonly source: Source;
}

export type ValueOf<Kind extends string> = Extract<Value, { kind: Kind }>;

export function is<Kind extends Extract<Value, object>["kind"]>(
  value: Value | undefined,
  kind: Kind,
): value is ValueOf<Kind> {
  return typeof value === "object" && value?.kind === kind;
}

export const outside = (name: string): Value => ({ kind: "outside", name });
export const UNKNOWN = outside("?");
export const NO_KEYWORDS: Arguments["keywords"] = new Map();

export const positional = (...args: Value[]): Arguments => ({ args, keywords: NO_KEYWORDS });
export const list = (items: Value[], loose = false): List => ({ kind: "list", items, loose });
export const dict = (entries: Iterable<readonly [Value, Value]>, loose = false): Dict => {
  return { kind: "dict", entries: new Map(entries), loose };
};
export const operation = (operator: string, ...args: Value[]): Value => {
  return { kind: "result", callee: outside(operator), args, keywords: NO_KEYWORDS };
};

export const isScalar = (value: Value): value is string | number | boolean | null =>
  value === null || typeof value !== "object";

const MOST_OPTIONS = 256;
const LONGEST_TEXT = 1_000_000;

export const optionsOf = (value: Value): readonly Value[] => (is(value, "either") ? value.options : [value]);

export function either(values: readonly Value[]): Value {
  const options = [...new Set(values.flatMap(optionsOf))];
  if (options.length === 0 || options.length > MOST_OPTIONS) return UNKNOWN;
  return options.length === 1 ? (options[0] as Value) : { kind: "either", options };
}

/** `compute` for each combination of what the values may be. */
export function forEachOption(values: readonly Value[], compute: (chosen: readonly Value[]) => Value): Value {
  if (!values.some((value) => is(value, "either"))) return compute(values);
  let combinations: Value[][] = [[]];
  for (const value of values) {
    if (combinations.length * optionsOf(value).length > MOST_OPTIONS) return UNKNOWN;
    combinations = combinations.flatMap((chosen) => optionsOf(value).map((option) => [...chosen, option]));
  }
  return either(combinations.map(compute));
}

/** The values side by side, as `str` would show each. */
export function text(values: readonly Value[]): Value {
  return forEachOption(values, (chosen) => {
    const parts: Value[] = [];
    let size = 0;
    for (const value of chosen.flatMap((each) => (is(each, "text") ? each.parts : [each]))) {
      const part = value === null ? "None" : typeof value === "boolean" ? (value ? "True" : "False") : value;
      size += isScalar(part) ? String(part).length : 1000;
      if (size > LONGEST_TEXT) return UNKNOWN;
      if (!isScalar(part)) parts.push(part);
      else if (typeof parts.at(-1) === "string") parts.push(`${parts.pop()}${part}`);
      else if (part !== "") parts.push(String(part));
    }
    return parts.every(isScalar) ? parts.join("") : { kind: "text", parts };
  });
}

/** Undefined if it could go either way. */
export function truth(value: Value): boolean | undefined {
  if (isScalar(value)) return Boolean(value);
  if (value.kind === "list") return value.loose ? undefined : value.items.length > 0;
  if (value.kind === "dict") return value.loose ? undefined : value.entries.size > 0;
  if (value.kind !== "either") return undefined;
  const truths = new Set(value.options.map(truth));
  return truths.size === 1 ? [...truths][0] : undefined;
}

/** What a loop over the value meets. */
export function itemsOf(value: Value): List {
  if (is(value, "list")) return value;
  if (is(value, "dict")) return list([...value.entries.keys()], value.loose);
  if (!is(value, "either")) return list([operation("each", value)], true);
  const items = new Set(value.options.flatMap((option) => (option === null ? [] : itemsOf(option).items)));
  return list([...items], true);
}

/** `pyspark.sql.functions.col`, however it was imported. */
export function dottedName(value: Value): string | undefined {
  let [rest, name] = [value, ""];
  for (; is(rest, "member") && name.length < 200; rest = rest.object) name = `.${rest.name}${name}`;
  return is(rest, "outside") ? rest.name + name : undefined;
}
