import { fail, spendText } from "../limits.js";
import type { Keywords, Value } from "./values.js";

/** A method, filter or test. */
export type Builtin<Self = Value> = (self: Self, args: Value[], keywords: Keywords) => Value;

export const NO_KEYWORDS: Keywords = new Map();

export const table = <T>(entries: Record<string, T>): ReadonlyMap<string, T> => new Map(Object.entries(entries));

/**
 * Matches arguments to parameters as Python does.
 * @param signature The parameters' names, with `?` after each optional one; `run` gives those their defaults.
 */
export function takes<Self = Value>(signature: string, run: (self: Self, ...args: Value[]) => Value): Builtin<Self> {
  const parameters = signature.split(" ").filter(Boolean);
  const names = parameters.map((name) => name.replace("?", ""));
  const refuse = (why: string): never => fail(`${why}: the arguments are (${parameters.join(", ")})`);
  return (self, args, keywords) => {
    if (args.length > names.length) refuse("too many arguments");
    const values = [...args];
    for (const [name, value] of keywords) {
      const at = names.indexOf(name);
      if (at < args.length) refuse(at < 0 ? `no argument is called \`${name}\`` : `\`${name}\` is given twice`);
      values[at] = value;
    }
    const missing = parameters.find((name, at) => values[at] === undefined && !name.endsWith("?"));
    return missing ? refuse(`\`${missing}\` is missing`) : run(self, ...values);
  };
}

/** Runs a builtin, and pays for the texts that go in and come out. */
export function apply<Self extends Value>(
  builtin: Builtin<Self>,
  self: Self,
  args: Value[],
  keywords: Keywords,
): Value {
  const pay = (value: Value): Value => {
    if (typeof value === "string") spendText(value.length);
    return value;
  };
  pay(self);
  args.forEach(pay);
  keywords.forEach(pay);
  return pay(builtin(self, args, keywords));
}
