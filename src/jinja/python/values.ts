// Python's values. A template sees only these, and every attribute is looked up in a table of our own,
// so no name in a template ever becomes a JavaScript property.
import { fail, spend, spendItems } from "../limits.js";
import { compareText, lengthOf } from "./characters.js";

/** A bigint is an `int`, a number a `float` and an array a `list`. */
export type Value = null | boolean | bigint | number | string | Value[] | Sequence | Dict | Lazy | Opaque | Undefined;
export type Keywords = ReadonlyMap<string, Value>;

export class Sequence {
  constructor(
    readonly type: "tuple" | "range" | "dict_keys" | "dict_values" | "dict_items",
    readonly items: readonly Value[],
    /** A named tuple's field names, or the start, stop and step of a range. */
    readonly details: { fields?: readonly string[]; bounds?: readonly [bigint, bigint, bigint] } = {},
  ) {}
}

export function tuple(...items: Value[]): Sequence {
  spend(1);
  return new Sequence("tuple", items);
}

export const isTuple = (value: Value): value is Sequence & { type: "tuple" } =>
  value instanceof Sequence && value.type === "tuple";

export class Dict {
  readonly type = "dict";
  private readonly byHash = new Map<string, readonly [Value, Value]>();

  constructor(pairs: Iterable<readonly [Value, Value]> = []) {
    spend(4);
    for (const [key, value] of pairs) this.set(key, value);
  }

  get size(): number {
    return this.byHash.size;
  }

  get(key: Value): Value | undefined {
    return this.byHash.get(hash(key))?.[1];
  }

  set(key: Value, value: Value): void {
    const hashed = hash(key);
    const known = this.byHash.get(hashed);
    this.byHash.set(hashed, [known ? known[0] : key, value]);
  }

  delete(key: Value): void {
    this.byHash.delete(hash(key));
  }

  pairs(): (readonly [Value, Value])[] {
    spendItems(this.size);
    return [...this.byHash.values()];
  }
}

/** What `map`, `select` and their kin give: read once, on demand, with no length. */
export class Lazy {
  readonly type = "generator";
  private busy = false;

  constructor(private readonly source: Iterator<Value>) {
    spend(8);
  }

  next(): IteratorResult<Value> {
    if (this.busy) fail("a generator or loop needs its own next item to find it");
    this.busy = true;
    const result = this.source.next();
    this.busy = false;
    return result;
  }

  // It has no `return` method, so a reader that stops early leaves the rest for the next one.
  [Symbol.iterator](): Iterator<Value> {
    return this;
  }
}

/** A function, macro, loop, namespace or cycler: it has attributes or can be called, and is not data. */
export class Opaque {
  constructor(
    readonly type: string,
    readonly call?: (args: Value[], keywords: Keywords) => Value,
    readonly attribute?: (name: string) => Value | undefined,
  ) {
    spend(2);
  }
}

export class Namespace extends Opaque {
  constructor(readonly fields: Dict) {
    super("namespace", undefined, (name) => fields.get(name));
  }
}

export class Undefined {
  readonly type = "undefined value";

  constructor(
    readonly message: string,
    readonly strict = false,
    readonly offset?: number,
    /** Told when the value is printed or looped over. */
    readonly onRead?: () => void,
  ) {}

  refuse(): never {
    return fail(this.message, this.offset);
  }

  /** A use that only strict rendering refuses. */
  touch(): void {
    if (this.strict) this.refuse();
  }

  read(): void {
    this.touch();
    this.onRead?.();
  }
}

const TYPES: Readonly<Record<string, string>> = { boolean: "bool", bigint: "int", number: "float", string: "str" };

/** The type with its article, for messages. */
export function describe(value: Value): string {
  if (value === null) return "None";
  const type = Array.isArray(value) ? "list" : typeof value === "object" ? value.type : TYPES[typeof value];
  return `${/^[aeiou]/.test(type ?? "") ? "an" : "a"} ${type}`;
}

export function expected(wanted: string, found: Value): never {
  return found instanceof Undefined ? found.refuse() : fail(`expected ${wanted}, found ${describe(found)}`);
}

export const asText = (value: Value): string => (typeof value === "string" ? value : expected("text", value));

export function asInteger(value: Value): bigint {
  return typeof value === "bigint" || typeof value === "boolean" ? BigInt(value) : expected("a whole number", value);
}

export const asIndex = (value: Value): number => Number(asInteger(value));

/** The value as a number, if it is one. A bool is. */
export function numeric(value: Value): bigint | number | undefined {
  if (typeof value === "boolean") return BigInt(value);
  return typeof value === "bigint" || typeof value === "number" ? value : undefined;
}

export const asNumber = (value: Value): bigint | number => numeric(value) ?? expected("a number", value);

export function isTrue(value: Value): boolean {
  if (typeof value !== "object" || value === null) return Boolean(value) || Number.isNaN(value);
  return value instanceof Lazy || value instanceof Opaque || size(value) > 0;
}

export function size(value: Value): number {
  if (typeof value === "string") return lengthOf(value);
  if (Array.isArray(value)) return value.length;
  if (value instanceof Sequence) return value.items.length;
  if (value instanceof Dict) return value.size;
  if (!(value instanceof Undefined)) {
    fail(`${describe(value)} has no length${value instanceof Lazy ? ": put `| list` after it" : ""}`);
  }
  value.touch();
  return 0;
}

function itemsOf(value: Value): Iterable<Value> {
  if (typeof value === "string" || Array.isArray(value) || value instanceof Lazy) return value;
  if (value instanceof Sequence) return value.items;
  if (value instanceof Dict) return value.pairs().map(([key]) => key);
  if (!(value instanceof Undefined)) fail(`cannot loop over ${describe(value)}`);
  value.read();
  return [];
}

export function* iterate(value: Value): Generator<Value, void> {
  for (const item of itemsOf(value)) {
    spend(1);
    yield item;
  }
}

export const toList = (value: Value): Value[] => [...iterate(value)];

/** Equal keys have equal hashes, and no others do. */
export function hash(key: Value): string {
  if (typeof key === "string") {
    // V8 hashes a very long text by its length alone, so each look-up may compare it with every such key.
    spend(1 + key.length / (key.length > 16_000 ? 1 : 16));
    return `s${key.length}:${key}`;
  }
  spend(1);
  const number = numeric(key);
  if (number !== undefined) return `n${Number.isInteger(number) ? BigInt(number) : number}`;
  if (key === null) return "None";
  if (isTuple(key)) return hash(key.items.map(hash).join()).replace("s", "t");
  if (!(key instanceof Undefined)) fail(`${describe(key)} cannot be a key`);
  key.touch();
  return "Undefined";
}

export function equals(left: Value, right: Value): boolean {
  spend(1);
  if (left instanceof Undefined) left.touch();
  if (right instanceof Undefined) right.touch();
  if (typeof left === "string") {
    spend(left.length / 16);
    return left === right;
  }
  const [a, b] = [numeric(left), numeric(right)];
  if (a !== undefined && b !== undefined) return a <= b && a >= b;
  if (left === right) return true;
  if (Array.isArray(left) && Array.isArray(right)) return sameItems(left, right);
  if (left instanceof Sequence && right instanceof Sequence && left.type === right.type) {
    if (left.type === "tuple" || left.type === "range") return sameItems(left.items, right.items);
    if (left.type === "dict_values" || left.items.length !== right.items.length) return false;
    return left.items.every((item) => right.items.some((other) => equals(item, other)));
  }
  if (left instanceof Dict && right instanceof Dict && left.size === right.size) {
    return left.pairs().every(([key, value]) => {
      const other = right.get(key);
      return other !== undefined && equals(value, other);
    });
  }
  return left instanceof Undefined && right instanceof Undefined;
}

function sameItems(left: readonly Value[], right: readonly Value[]): boolean {
  return left.length === right.length && left.every((item, at) => equals(item, right[at] ?? null));
}

/** Negative, zero or positive; NaN if either is. */
export function compare(left: Value, right: Value): number {
  spend(0.25);
  const [a, b] = [numeric(left), numeric(right)];
  if (a !== undefined && b !== undefined) return a < b ? -1 : a > b ? 1 : a >= b ? 0 : Number.NaN;
  if (typeof left === "string" && typeof right === "string") return compareText(left, right);
  if (Array.isArray(left) && Array.isArray(right)) return compareItems(left, right);
  if (isTuple(left) && isTuple(right)) return compareItems(left.items, right.items);
  for (const side of [left, right]) if (side instanceof Undefined) side.refuse();
  return fail(`cannot put ${describe(left)} and ${describe(right)} in order`);
}

function compareItems(left: readonly Value[], right: readonly Value[]): number {
  const at = left.findIndex((item, index) => index >= right.length || !equals(item, right[index] ?? null));
  return at < 0 || at >= right.length ? left.length - right.length : compare(left[at] ?? null, right[at] ?? null);
}

export function sorted<T>(items: readonly T[], key: (item: T) => Value, reverse = false): T[] {
  spend(items.length);
  return items
    .map((item) => ({ item, key: key(item) }))
    .sort((a, b) => (reverse ? compare(b.key, a.key) : compare(a.key, b.key)))
    .map(({ item }) => item);
}
