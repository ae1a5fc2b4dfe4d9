import { exceed, fail, JINJA_LIMITS, spend } from "../limits.js";
import { type Builtin, table, takes } from "../python/builtin.js";
import { makeDict } from "../python/collections.js";
import { asInteger, Namespace, Opaque, Sequence, type Value } from "../python/values.js";

export function callable(builtin: Builtin<null>, type = "function"): Opaque {
  return new Opaque(type, (args, keywords) => builtin(null, args, keywords));
}

function range(start: bigint, stop: bigint, step: bigint): Sequence {
  if (step === 0n) fail("a range's step cannot be zero");
  const length = Math.max(0, Number((stop - start + step - (step > 0n ? 1n : -1n)) / step));
  if (length > JINJA_LIMITS.range) exceed("the range has", JINJA_LIMITS.range, "items");
  spend(length);
  const items = Array.from({ length }, (_, at) => start + step * BigInt(at));
  return new Sequence("range", items, { bounds: [start, stop, step] });
}

function cycler(items: readonly Value[]): Opaque {
  if (items.length === 0) fail("a cycler needs at least one item");
  let at = 0;
  const current = (): Value => items[at % items.length] ?? null;
  const next = takes<null>("", () => items[at++ % items.length] ?? null);
  const reset = takes<null>("", () => {
    at = 0;
    return null;
  });
  return new Opaque("cycler", undefined, (name) => {
    if (name === "next" || name === "reset") return callable(name === "next" ? next : reset, "method");
    return name === "current" ? current() : undefined;
  });
}

function joiner(separator: Value): Opaque {
  let calls = 0;
  return callable(takes("", () => (calls++ > 0 ? separator : "")));
}

export const GLOBALS = table<Value>({
  cycler: callable((_, items) => cycler(items)),
  dict: callable((_, args, keywords) => makeDict(args, keywords)),
  joiner: callable(takes("sep?", (_, separator = ", ") => joiner(separator))),
  lipsum: callable(() => fail("`lipsum` is not supported: output must be the same on every run")),
  namespace: callable((_, args, keywords) => new Namespace(makeDict(args, keywords))),
  range: callable(
    takes("start stop? step?", (_, first, stop?: Value, step = 1n) =>
      stop === undefined ? range(0n, asInteger(first), 1n) : range(asInteger(first), asInteger(stop), asInteger(step)),
    ),
  ),
});
