// The part of Python's operators and library that names are built with. Undefined means "not worked out here".
import {
  type Arguments,
  type Dict,
  dict,
  either,
  is,
  isScalar,
  itemsOf,
  type List,
  list,
  operation,
  text,
  UNKNOWN,
  type Value,
} from "./values.js";

const LONGEST_LIST = 10_000;

const bounded = (items: Value[], loose: boolean): List =>
  items.length > LONGEST_LIST ? list([UNKNOWN], true) : list(items, loose);
const isText = (value: Value): boolean => typeof value === "string" || is(value, "text");
const isSettled = (value: Value): boolean => isScalar(value) || is(value, "list") || is(value, "dict") || isText(value);

function contains(whole: Value, part: Value): boolean | undefined {
  if (typeof whole === "string") return typeof part === "string" ? whole.includes(part) : undefined;
  const { items, loose } = itemsOf(whole);
  return loose || !isScalar(part) || !items.every(isScalar) ? undefined : items.includes(part);
}

const NEGATIONS: Readonly<Record<string, string>> = { "!=": "==", "is not": "is", "not in": "in" };
const ARITHMETIC: Readonly<Record<string, (a: number, b: number) => Value>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

export function operate(operator: string, left: Value, right: Value): Value | undefined {
  const opposite = NEGATIONS[operator];
  if (opposite) {
    const result = operate(opposite, left, right);
    return typeof result === "boolean" ? !result : undefined;
  }
  if (operator === "in") return contains(right, left);
  if (operator === "==" || operator === "is") {
    return (isScalar(left) && isScalar(right)) || (right === null && isSettled(left)) ? left === right : undefined;
  }
  if (typeof left === "number" && typeof right === "number") return ARITHMETIC[operator]?.(left, right);
  if (operator === "%" && typeof left === "string") return percent(left, right);
  if (operator === "|" && is(left, "dict") && is(right, "dict")) {
    return dict([...left.entries, ...right.entries], left.loose || right.loose);
  }
  if (operator !== "+") return undefined;
  if (isText(left) || isText(right)) return text([left, right]);
  if (!is(left, "list") && !is(right, "list")) return undefined;
  const [first, second] = [itemsOf(left), itemsOf(right)];
  return bounded([...first.items, ...second.items], first.loose || second.loose);
}

/** The template with `fill`'s value in place of each match of `field`, which has one group around it all. */
function interpolate(template: string, field: RegExp, fill: (written: string) => Value | undefined): Value {
  return text(template.split(field).map((part, index) => (index % 2 === 0 ? part : known(fill(part)))));
}

/** None is a value too, so `??` will not do. */
export const known = (value: Value | undefined, otherwise = UNKNOWN): Value =>
  value === undefined ? otherwise : value;

function percent(template: string, values: Value): Value {
  const items = is(values, "list") ? values.items : [values];
  let next = 0;
  return interpolate(template, /(%(?:\(\w+\))?[-#0 +.\d]{0,9}[a-z%])/i, (written) => {
    if (written === "%%") return "%";
    const key = /\((\w+)\)/.exec(written)?.[1];
    const value = key === undefined ? items[next++] : subscript(values, key);
    return /[%)][sd]$/.test(written) ? value : undefined;
  });
}

function format(template: string, { args, keywords }: Arguments): Value {
  let next = 0;
  return interpolate(template, /(\{\{|\}\}|\{[^{}]*\})/, (written) => {
    if (written === "{{" || written === "}}") return written[0];
    const [, name = "", rest] = /^\{(\w*)(.*)\}$/s.exec(written) ?? [];
    const value = name === "" ? args[next++] : /^\d/.test(name) ? args[Number(name)] : keywords.get(name);
    return rest ? undefined : value;
  });
}

export function subscript(object: Value, index: Value): Value | undefined {
  if (is(object, "dict")) {
    if (isScalar(index)) return object.entries.get(index);
    return either([...object.entries.values(), ...(object.loose ? [UNKNOWN] : [])]);
  }
  if (typeof object === "string") return typeof index === "number" ? object.at(index) : undefined;
  if (!is(object, "list")) return undefined;
  return typeof index === "number" && !object.loose ? object.items.at(index) : either(object.items);
}

export function slice(object: Value, [from = null, to = null, step = null]: readonly Value[]): Value | undefined {
  const isBound = (bound: Value): bound is number | null => bound === null || typeof bound === "number";
  if (!isBound(from) || !isBound(to) || step !== null)
    return is(object, "list") ? list([...object.items], true) : undefined;
  if (typeof object === "string") return object.slice(from ?? 0, to ?? undefined);
  if (!is(object, "list")) return undefined;
  return list(object.loose ? [...object.items] : object.items.slice(from ?? 0, to ?? undefined), object.loose);
}

function strip(whole: string, name: string, characters = " \t\n\r\f\v"): string {
  let [start, end] = [0, whole.length];
  while (name !== "rstrip" && start < end && characters.includes(whole.charAt(start))) start++;
  while (name !== "lstrip" && start < end && characters.includes(whole.charAt(end - 1))) end--;
  return whole.slice(start, end);
}

export function textMethod(self: string, name: string, given: Arguments): Value | undefined {
  const { args } = given;
  const between = (items: readonly Value[], joint: Value): Value =>
    text(items.flatMap((item, index) => (index > 0 ? [joint, item] : [item])));
  if (name === "format") return format(self, given);
  if (name === "join") {
    const { items, loose } = itemsOf(known(args[0]));
    return loose ? undefined : between(items, self);
  }
  const [first] = args;
  if (first !== undefined && typeof first !== "string") return undefined;
  if (name === "replace") return first && args.length === 2 ? between(self.split(first), known(args[1])) : undefined;
  if (args.length > 1 || given.keywords.size > 0) return undefined;
  if (name === "lower" || name === "casefold") return self.toLowerCase();
  if (name === "upper") return self.toUpperCase();
  if (/^[lr]?strip$/.test(name)) return strip(self, name, first);
  if (name === "split") return bounded(first ? self.split(first) : self.split(/\s+/).filter(Boolean), false);
  if (!first) return undefined;
  if (name === "startswith") return self.startsWith(first);
  if (name === "endswith") return self.endsWith(first);
  if (name === "removeprefix") return self.startsWith(first) ? self.slice(first.length) : self;
  return name === "removesuffix" ? (self.endsWith(first) ? self.slice(0, -first.length) : self) : undefined;
}

/** @param surely False if the code that does this may not run. */
export function setEntry(self: Dict, key: Value, value: Value, surely: boolean): void {
  const before = self.entries.get(key);
  self.entries.set(key, surely || before === undefined ? value : either([before, value]));
  self.loose ||= !isScalar(key) || (!surely && before === undefined);
}

export function update(self: Dict, other: Value, surely: boolean): void {
  const { items, loose } = is(other, "dict") ? pairs(other) : itemsOf(other);
  for (const pair of items) setEntry(self, known(subscript(pair, 0)), known(subscript(pair, 1)), surely);
  self.loose ||= loose;
}

const pairs = ({ entries, loose }: Dict): List =>
  list(
    [...entries].map((pair) => list(pair)),
    loose,
  );

export function dictMethod(
  self: Dict,
  name: string,
  { args, keywords }: Arguments,
  surely: boolean,
): Value | undefined {
  const [key = UNKNOWN, fallback = null] = args;
  if (name === "items") return pairs(self);
  if (name === "keys") return itemsOf(self);
  if (name === "values") return list([...self.entries.values()], self.loose);
  if (name === "copy") return dict(self.entries, self.loose);
  if (name === "update") {
    for (const other of [...args, dict(keywords)]) update(self, other, surely);
    return null;
  }
  if (name !== "get" && name !== "pop" && name !== "setdefault") return undefined;
  const found = subscript(self, key);
  const certain = isScalar(key) && !self.loose;
  const value = certain ? known(found, fallback) : either([known(found), fallback]);
  if (name === "setdefault") setEntry(self, key, value, surely);
  else if (name === "pop" && surely && certain) self.entries.delete(key);
  return value;
}

export function listMethod(self: List, name: string, { args }: Arguments, surely: boolean): Value | undefined {
  if (name === "copy") return list([...self.items], self.loose);
  if (name === "index" || name === "count") return undefined;
  const last = known(args.at(-1));
  const added =
    name === "extend" || name === "update" ? itemsOf(last) : list(/^(append|add|insert)$/.test(name) ? [last] : []);
  const grown = bounded([...self.items, ...added.items], self.loose || added.loose);
  // Whatever else a method does, it can only drop or move what is there.
  Object.assign(self, grown, { loose: grown.loose || !surely || !/^(append|extend)$/.test(name) });
  return name === "pop" ? either(self.items) : null;
}

export function builtin(name: string, { args, keywords }: Arguments): Value | undefined {
  const [first = list([]), second] = args;
  const { items, loose } = itemsOf(first);
  switch (name) {
    case "str":
      return text(args.slice(0, 1));
    case "textwrap.dedent":
    case "inspect.cleandoc":
      return first;
    case "int":
      return isScalar(first) && /^-?\d{1,15}$/.test(String(first)) ? Number(first) : undefined;
    case "len":
      return loose ? undefined : items.length;
    case "list":
    case "tuple":
    case "iter":
      return list([...items], loose);
    case "reversed":
      return list(items.toReversed(), loose);
    case "set":
    case "frozenset":
      return list([...new Set(items)], loose);
    case "sorted": {
      const sortable = keywords.size === 0 && items.every((item) => typeof item === "string");
      return list(sortable ? items.toSorted() : [...items], loose || !sortable);
    }
    case "dict.fromkeys":
      return dict(
        items.map((item) => [item, known(second, null)]),
        loose,
      );
    case "dict": {
      const made = dict([]);
      for (const other of [first, dict(keywords)]) update(made, other, true);
      return made;
    }
    case "enumerate": {
      const start = second ?? keywords.get("start") ?? 0;
      return list(
        items.map((item, index) => list([loose ? UNKNOWN : known(operate("+", start, index)), item])),
        loose,
      );
    }
    case "zip": {
      const lists = args.map(itemsOf);
      if (lists.some((each) => each.loose)) return list([list(lists.map((each) => either(each.items)))], true);
      const length = Math.min(items.length, ...lists.map((each) => each.items.length));
      return list(items.slice(0, length).map((_, index) => list(lists.map((each) => known(each.items[index])))));
    }
    case "range": {
      const [from, to] = second === undefined ? [0, first] : [first, second];
      if (typeof from !== "number" || typeof to !== "number" || args.length > 2 || !(to - from <= 1000))
        return undefined;
      return list(Array.from({ length: to - from }, (_, index) => from + index));
    }
    default:
      return undefined;
  }
}

export const unary = (operator: string, value: Value): Value =>
  operator === "-" && typeof value === "number" ? -value : operation(operator, value);
