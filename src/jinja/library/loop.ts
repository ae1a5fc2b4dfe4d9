import { fail } from "../limits.js";
import { equals, Opaque, Undefined, type Value } from "../python/values.js";

/**
 * Gives each item with the `loop` variable. It reads ahead only when asked for something such as `loop.last`,
 * because a loop's filter may depend on what the body has done so far.
 */
export function* looping(
  source: Iterator<Value>,
  depth: number,
  strict: boolean,
  recurse: (items: Value) => Value,
): Generator<[item: Value, loop: Opaque], void> {
  const items: Value[] = [];
  let at = 0;
  let lastSeen: Value[] | undefined;

  function reaches(index: number): boolean {
    while (items.length <= index) {
      const next = source.next();
      if (next.done) return false;
      items.push(next.value);
    }
    return true;
  }

  function length(): number {
    reaches(Number.POSITIVE_INFINITY);
    return items.length;
  }

  const neighbour = (index: number, which: string): Value =>
    index >= 0 && reaches(index) ? (items[index] ?? null) : new Undefined(`there is no ${which} item`, strict);

  function cycle(choices: Value[]): Value {
    return choices.length > 0 ? (choices[at % choices.length] ?? null) : fail("`loop.cycle` needs at least one item");
  }

  function changed(values: Value[]): boolean {
    const same = lastSeen !== undefined && equals(lastSeen, values);
    lastSeen = values;
    return !same;
  }

  function attribute(name: string): Value | undefined {
    switch (name) {
      case "index":
      case "index0":
        return BigInt(name === "index" ? at + 1 : at);
      case "revindex":
      case "revindex0":
        return BigInt(length() - (name === "revindex" ? at : at + 1));
      case "depth":
      case "depth0":
        return BigInt(name === "depth" ? depth + 1 : depth);
      case "first":
        return at === 0;
      case "last":
        return !reaches(at + 1);
      case "length":
        return BigInt(length());
      case "previtem":
        return neighbour(at - 1, "previous");
      case "nextitem":
        return neighbour(at + 1, "next");
      case "cycle":
      case "changed":
        return new Opaque("method", name === "cycle" ? cycle : changed);
      default:
        return undefined;
    }
  }

  const loop = new Opaque("loop", ([inner = null]) => recurse(inner), attribute);
  for (; reaches(at); at++) yield [items[at] ?? null, loop];
}
