// The methods of Python's `list`, `tuple` and `dict`.
import { fail, spend, spendItems } from "../limits.js";
import { type Builtin, table, takes } from "./builtin.js";
import { repr } from "./print.js";
import {
  asIndex,
  Dict,
  equals,
  isTrue,
  iterate,
  type Keywords,
  Sequence,
  sorted,
  toList,
  tuple,
  Undefined,
  type Value,
} from "./values.js";

function indexOf(items: readonly Value[], wanted: Value, start = 0, end = items.length): number {
  spendItems(items.length);
  const at = items.slice(start, end).findIndex((item) => equals(item, wanted));
  if (at < 0) fail(`${repr(wanted)} is not in the list`);
  return at + (start < 0 ? Math.max(0, start + items.length) : start);
}

const SEARCHES: Record<string, Builtin<readonly Value[]>> = {
  count: takes("value", (items, wanted) => BigInt(items.filter((item) => equals(item, wanted)).length)),
  index: takes("value start? stop?", (items, wanted, start = 0n, end = BigInt(items.length)) =>
    BigInt(indexOf(items, wanted, asIndex(start), asIndex(end))),
  ),
};

/** A method that changes its subject, and gives None. */
function changes<Self>(signature: string, run: (self: Self, ...args: Value[]) => unknown): Builtin<Self> {
  return takes(signature, (self, ...args) => {
    run(self, ...args);
    return null;
  });
}

function splice(list: Value[], at: number, count: number, ...added: Value[]): Value[] {
  spend((at < 0 ? Math.min(-at, list.length) : Math.max(0, list.length - at)) / 64);
  return list.splice(at, count, ...added);
}

export const TUPLE_METHODS = table(SEARCHES);

export const LIST_METHODS = table<Builtin<Value[]>>({
  ...SEARCHES,
  append: changes("object", (list, item) => list.push(item)),
  clear: changes("", (list) => list.splice(0)),
  copy: takes("", (list) => toList(list)),
  extend: changes("iterable", (list, items) => {
    for (const item of toList(items)) list.push(item);
  }),
  insert: changes("index object", (list, at, item) => splice(list, asIndex(at), 0, item)),
  pop: takes("index?", (list, at = -1n) =>
    list.at(asIndex(at)) === undefined ? fail("the list has no such item") : (splice(list, asIndex(at), 1)[0] ?? null),
  ),
  remove: changes("value", (list, item) => splice(list, indexOf(list, item), 1)),
  reverse: changes("", (list) => Object.assign(list, toList(list).reverse())),
  sort: changes("reverse?", (list, reverse = false) =>
    Object.assign(
      list,
      sorted(list, (item) => item, isTrue(reverse)),
    ),
  ),
});

export function unpack(value: Value, count: number): Value[] {
  const items = toList(value);
  return items.length === count ? items : fail(`expected ${count} values to unpack, found ${items.length}`);
}

/** Python's `dict(source, **keywords)`. */
export function makeDict(args: readonly Value[], keywords: Keywords, dict = new Dict()): Dict {
  const [source = [], extra] = args;
  if (extra !== undefined) fail("too many arguments: a dict is made from one map or list of pairs");
  if (source instanceof Undefined) source.refuse();
  const pairs = source instanceof Dict ? source.pairs() : Array.from(iterate(source), (pair) => unpack(pair, 2));
  for (const [key = null, value = null] of [...pairs, ...keywords]) dict.set(key, value);
  return dict;
}

export const itemsOf = (dict: Dict): Value[] => dict.pairs().map((pair) => tuple(...pair));
const column = (dict: Dict, side: 0 | 1): Value[] => dict.pairs().map((pair) => pair[side]);

export const DICT_METHODS = table<Builtin<Dict>>({
  clear: changes("", (dict) => {
    for (const key of toList(dict)) dict.delete(key);
  }),
  copy: takes("", (dict) => new Dict(dict.pairs())),
  fromkeys: takes("iterable value?", (_, keys, value = null) => new Dict(toList(keys).map((key) => [key, value]))),
  get: takes("key default?", (dict, key, fallback = null) => {
    const value = dict.get(key);
    return value === undefined ? fallback : value;
  }),
  items: takes("", (dict) => new Sequence("dict_items", itemsOf(dict))),
  keys: takes("", (dict) => new Sequence("dict_keys", column(dict, 0))),
  pop: takes("key default?", (dict, key, fallback?: Value) => {
    const value = dict.get(key);
    dict.delete(key);
    return value !== undefined ? value : fallback !== undefined ? fallback : fail(`the dict has no key ${repr(key)}`);
  }),
  popitem: takes("", (dict) => {
    const pair = dict.pairs().at(-1) ?? fail("the dict is empty");
    dict.delete(pair[0]);
    return tuple(...pair);
  }),
  setdefault: takes("key default?", (dict, key, fallback = null) => {
    if (dict.get(key) === undefined) dict.set(key, fallback);
    return dict.get(key) ?? null;
  }),
  update: (dict, args, keywords) => {
    makeDict(args, keywords, dict);
    return null;
  },
  values: takes("", (dict) => new Sequence("dict_values", column(dict, 1))),
});
