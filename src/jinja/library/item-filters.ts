// The filters that work on the items of a list, text or dict.
import { fail, spend, spendItems } from "../limits.js";
import { lookUp, missing } from "../python/access.js";
import { apply, type Builtin, takes } from "../python/builtin.js";
import { join } from "../python/characters.js";
import { itemsOf } from "../python/collections.js";
import { calculate } from "../python/operators.js";
import { str } from "../python/print.js";
import {
  asIndex,
  asInteger,
  asText,
  compare,
  Dict,
  equals,
  expected,
  hash,
  isTrue,
  iterate,
  Lazy,
  Sequence,
  size,
  sorted,
  toList,
  tuple,
  Undefined,
  type Value,
} from "../python/values.js";
import { testNamed } from "./tests.js";

type Getter = (item: Value) => Value;

/** Follows a path such as `address.lines.0`. */
function getter(path: Value, strict: boolean, fallback: Value = null): Getter {
  const parts = typeof path === "string" ? path.split(".") : path === null ? [] : [path];
  spend(4 + parts.length);
  const keys = parts.map((part) => (typeof part === "string" && /^\d{1,18}$/.test(part) ? BigInt(part) : part));
  return (item) =>
    keys.reduce((value: Value, key) => {
      spend(1);
      const found = lookUp(value, key, false);
      return found !== undefined ? found : (fallback ?? missing(value, key, strict));
    }, item);
}

function folded(value: Value, caseSensitive: Value): Value {
  if (typeof value !== "string" || isTrue(caseSensitive)) return value;
  spend(value.length / 16);
  return value.toLowerCase();
}

const lazy = (items: () => Iterator<Value>): Lazy => new Lazy(items());

/** Jinja's `map` and `select` take anything false, None included, for an empty list. */
const itemsIfAny = (value: Value): Iterable<Value> =>
  isTrue(value) || value instanceof Undefined ? iterate(value) : [];

function* batches(value: Value, count: Value, fill: Value): Generator<Value> {
  let batch: Value[] = [];
  for (const item of iterate(value)) {
    if (equals(BigInt(batch.length), count)) {
      yield batch;
      batch = [];
    }
    batch.push(item);
  }
  if (batch.length === 0) return;
  yield fill === null ? batch : calculate("+", batch, calculate("*", [fill], asInteger(count) - BigInt(batch.length)));
}

function* slices(value: Value, count: Value, fill: Value): Generator<Value> {
  const items = toList(value);
  const total = asIndex(count) || fail("cannot cut into zero slices");
  const [each, longer] = [Math.floor(items.length / total), items.length % total];
  for (let at = 0; at < total; at++) {
    const start = at * each + Math.min(at, longer);
    const part = items.slice(start, start + each + (at < longer ? 1 : 0));
    yield fill !== null && at >= longer ? [...part, fill] : part;
  }
}

export function itemFilters(strict: boolean, filterNamed: (name: string) => Builtin): Record<string, Builtin> {
  const orNothing = (item: Value | undefined): Value =>
    item === undefined ? new Undefined("there is no such item, as the list is empty", strict) : item;

  function keyOf(path: Value, caseSensitive: Value, fallback: Value = null): Getter {
    const get = getter(path, strict, fallback);
    return (item) => folded(get(item), caseSensitive);
  }

  const extreme = (direction: number): Builtin =>
    takes("case_sensitive? attribute?", (value, caseSensitive = false, path = null) => {
      const key = keyOf(path, caseSensitive);
      const keyed = toList(value).map((item) => ({ item, key: key(item) }));
      if (keyed.length === 0) return orNothing(undefined);
      return keyed.reduce((best, next) => (compare(next.key, best.key) * direction > 0 ? next : best)).item;
    });

  const selects =
    (keep: boolean, byAttribute: boolean): Builtin =>
    (value, args, keywords) =>
      lazy(function* () {
        const [path, name, ...rest] = byAttribute ? args : [null, ...args];
        for (const item of itemsIfAny(value)) {
          const subject = getter(path === undefined ? fail("the attribute's name is missing") : path, strict)(item);
          const verdict = name === undefined ? subject : apply(testNamed(asText(name)), subject, rest, keywords);
          if (isTrue(verdict) === keep) yield item;
        }
      });

  return {
    batch: takes("linecount fill_with?", (value, count, fill = null) => new Lazy(batches(value, count, fill))),
    dictsort: takes("case_sensitive? by? reverse?", (value, caseSensitive = false, by = "key", reverse = false) => {
      if (by !== "key" && by !== "value") fail('`dictsort` sorts by "key" or by "value"');
      const pairs = value instanceof Dict ? value.pairs() : expected("a dict", value);
      const ordered = sorted(pairs, (pair) => folded(pair[by === "key" ? 0 : 1], caseSensitive), isTrue(reverse));
      return ordered.map((pair) => tuple(...pair));
    }),
    first: takes("", (value) => {
      const [first] = iterate(value);
      return orNothing(first);
    }),
    groupby: takes("attribute default? case_sensitive?", (value, path, fallback = null, caseSensitive = false) => {
      const key = keyOf(path, caseSensitive, fallback);
      const groups: [Value, Value[]][] = [];
      for (const item of sorted(toList(value), key)) {
        const last = groups.at(-1);
        if (last && equals(folded(last[0], caseSensitive), key(item))) last[1].push(item);
        else groups.push([getter(path, strict, fallback)(item), [item]]);
      }
      return groups.map((group) => new Sequence("tuple", group, { fields: ["grouper", "list"] }));
    }),
    items: takes("", (value) =>
      lazy(function* () {
        if (value instanceof Undefined) value.onRead?.();
        else yield* value instanceof Dict ? itemsOf(value) : expected("a dict", value);
      }),
    ),
    join: takes("d? attribute?", (value, separator = "", path = null) =>
      join(toList(value).map(getter(path, strict)).map(str), str(separator)),
    ),
    last: takes("", (value) => {
      if (size(value) > 0 && Array.isArray(value)) return value.at(-1) ?? null;
      return orNothing(toList(value).at(-1));
    }),
    list: takes("", toList),
    map: (value, [name, ...rest], keywords) =>
      lazy(function* () {
        const byPath = takes("attribute default?", (item, path, fallback = null) =>
          getter(path, strict, fallback)(item),
        );
        for (const item of itemsIfAny(value)) {
          spendItems(rest.length);
          yield apply(name === undefined ? byPath : filterNamed(asText(name)), item, rest, keywords);
        }
      }),
    max: extreme(1),
    min: extreme(-1),
    reject: selects(false, false),
    rejectattr: selects(false, true),
    reverse: takes("", (value) => {
      const items = toList(value).reverse();
      return typeof value === "string" ? items.join("") : value instanceof Lazy ? items : new Lazy(items.values());
    }),
    select: selects(true, false),
    selectattr: selects(true, true),
    slice: takes("slices fill_with?", (value, count, fill = null) => new Lazy(slices(value, count, fill))),
    sort: takes("reverse? case_sensitive? attribute?", (value, reverse = false, caseSensitive = false, path = null) => {
      const keys = (typeof path === "string" ? path.split(",") : [path]).map((each) => keyOf(each, caseSensitive));
      return sorted(toList(value), (item) => keys.map((key) => key(item)), isTrue(reverse));
    }),
    sum: takes("attribute? start?", (value, path = null, start = 0n) => {
      if (typeof start === "string") fail("`sum` cannot add texts: use `join`");
      const items = toList(value).map(getter(path, strict));
      return items.reduce((total: Value, item) => calculate("+", total, item), start);
    }),
    unique: takes("case_sensitive? attribute?", (value, caseSensitive = false, path = null) =>
      lazy(function* () {
        const [key, seen] = [keyOf(path, caseSensitive), new Set<string>()];
        for (const item of iterate(value)) if (seen.size < seen.add(hash(key(item))).size) yield item;
      }),
    ),
  };
}
