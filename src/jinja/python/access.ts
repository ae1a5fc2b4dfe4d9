// `value.name`, `value[key]` and `value[a:b:c]`.
import { fail, spend, spendItems } from "../limits.js";
import { apply, type Builtin, table, takes } from "./builtin.js";
import { codePoints, substring } from "./characters.js";
import { DICT_METHODS, LIST_METHODS, TUPLE_METHODS } from "./collections.js";
import { braceFormat } from "./format.js";
import { str } from "./print.js";
import { STRING_METHODS } from "./strings.js";
import { asIndex, Dict, describe, expected, Opaque, Sequence, Undefined, type Value } from "./values.js";

const reach = (value: Value, key: Value, attribute: boolean): Value | undefined =>
  attribute ? attributeOf(value, str(key)) : itemOf(value, key);

const TEXT_METHODS = table<Builtin<string>>({
  ...STRING_METHODS,
  format: (text, args, keywords) => braceFormat(text, args, keywords, reach),
  format_map: takes("mapping", (text, map) => {
    const pairs = map instanceof Dict ? map.pairs() : expected("a dict", map);
    return braceFormat(text, [], new Map(pairs.map(([key, value]) => [str(key), value])), reach);
  }),
});

function method<Self extends Value>(builtin: Builtin<Self> | undefined, self: Self): Value | undefined {
  return builtin && new Opaque("method", (args, keywords) => apply(builtin, self, args, keywords));
}

/** Python's `getattr`. */
export function attributeOf(value: Value, name: string): Value | undefined {
  if (value instanceof Undefined) value.refuse();
  if (typeof value === "string") return method(TEXT_METHODS.get(name), value);
  if (Array.isArray(value)) return method(LIST_METHODS.get(name), value);
  if (value instanceof Dict) return method(DICT_METHODS.get(name), value);
  if (value instanceof Opaque) return value.attribute?.(name);
  if (!(value instanceof Sequence) || value.type.startsWith("dict")) return undefined;
  const { fields, bounds } = value.details;
  const field = bounds?.[["start", "stop", "step"].indexOf(name)] ?? value.items[fields?.indexOf(name) ?? -1];
  const search = TUPLE_METHODS.get(name);
  return search ? new Opaque("method", (args, keywords) => search(value.items, args, keywords)) : field;
}

function indexable(value: Value): string | readonly Value[] | undefined {
  if (value instanceof Undefined) value.refuse();
  if (typeof value === "string") return codePoints(value);
  if (Array.isArray(value)) return value;
  return value instanceof Sequence && !value.type.startsWith("dict") ? value.items : undefined;
}

function itemOf(value: Value, key: Value): Value | undefined {
  if (value instanceof Dict) return Array.isArray(key) || key instanceof Dict ? undefined : value.get(key);
  const items = indexable(value);
  return typeof key === "bigint" || typeof key === "boolean" ? items?.at(Number(key)) : undefined;
}

/** Jinja tries both meanings: the attribute first after a dot, and the item first in brackets. */
export function lookUp(value: Value, key: Value, dotted: boolean): Value | undefined {
  if (typeof key !== "string") return itemOf(value, key);
  spend(key.length / 16);
  const first = reach(value, key, dotted);
  const found = first === undefined ? reach(value, key, !dotted) : first;
  return found === undefined && /^__\w+__$/.test(key) ? fail(`\`${key}\` is not open to templates`) : found;
}

export function missing(value: Value, key: Value, strict: boolean, offset?: number): Undefined {
  const name = typeof key === "object" && key !== null ? `item for ${describe(key)}` : `\`${str(key).slice(0, 80)}\``;
  return new Undefined(`${describe(value)} has no ${name}`, strict, offset);
}

export function slice(value: Value, [start = null, stop = null, stride = null]: readonly Value[]): Value {
  const items = indexable(value) ?? fail(`cannot slice ${describe(value)}`);
  const step = stride === null ? 1 : asIndex(stride) || fail("a slice's step cannot be zero");
  const [lowest, highest] = step > 0 ? [0, items.length] : [-1, items.length - 1];
  const place = (bound: Value, otherwise: number): number => {
    const at = bound === null ? undefined : asIndex(bound);
    return at === undefined ? otherwise : Math.min(highest, Math.max(lowest, at < 0 ? at + items.length : at));
  };
  const from = place(start, step > 0 ? lowest : highest);
  const to = place(stop, step > 0 ? highest : lowest);
  if (typeof value === "string" && step === 1) return substring(value, from, to);
  const picked: Value[] = [];
  spendItems(Math.max(0, (to - from) / step));
  for (let at = from; step > 0 ? at < to : at > to; at += step) picked.push(items[at] ?? null);
  if (!(value instanceof Sequence)) return typeof value === "string" ? picked.join("") : picked;
  if (!value.details.bounds) return new Sequence("tuple", picked);
  const [first, , by] = value.details.bounds;
  const bounds = [first + by * BigInt(from), first + by * BigInt(to), by * BigInt(step)] as const;
  return new Sequence("range", picked, { bounds });
}
