import { checkInteger, checkLength, fail, spendItems, spendSearch } from "../limits.js";
import type { Arithmetic, Comparison } from "../syntax/tree.js";
import { repeat } from "./characters.js";
import { percentFormat } from "./format.js";
import { integerPower, isNegative, quotient, toFloat } from "./numbers.js";
import { str } from "./print.js";
import {
  asText,
  compare,
  Dict,
  describe,
  equals,
  isTuple,
  iterate,
  numeric,
  Sequence,
  Undefined,
  type Value,
} from "./values.js";

export function calculate(operator: Arithmetic, left: Value, right: Value): Value {
  if (operator === "~") return concatenate(str(left), str(right));
  const [a, b] = [numeric(left), numeric(right)];
  if (a !== undefined && b !== undefined) {
    if (Number(b) === 0 && ["/", "//", "%"].includes(operator)) fail("division by zero");
    if (operator === "/" && typeof a === "bigint" && typeof b === "bigint") return quotient(a, b);
    const whole = typeof a === "bigint" && typeof b === "bigint" ? withIntegers(operator, a, b) : undefined;
    return whole === undefined ? withFloats(operator, toFloat(a), toFloat(b)) : checkInteger(whole);
  }
  if (operator === "%" && typeof left === "string") return percentFormat(left, right);
  const result =
    operator === "+" ? added(left, right) : operator === "*" ? (repeated(left, b) ?? repeated(right, a)) : undefined;
  if (result !== undefined) return result;
  for (const side of [left, right]) if (side instanceof Undefined) side.refuse();
  const hint = operator === "+" && [left, right].some((side) => typeof side === "string") ? ": `~` joins as text" : "";
  return fail(`cannot use \`${operator}\` on ${describe(left)} and ${describe(right)}${hint}`);
}

/** V8 joins texts without copying them, so only the length counts. */
export function concatenate(left: string, right: string): string {
  checkLength(left.length + right.length);
  return left + right;
}

function withIntegers(operator: Arithmetic, a: bigint, b: bigint): bigint | undefined {
  if (operator === "+") return a + b;
  if (operator === "-") return a - b;
  if (operator === "*") return a * b;
  if (operator === "**") return b < 0n ? undefined : integerPower(a, b);
  const rest = ((a % b) + b) % b;
  return operator === "%" ? rest : (a - rest) / b;
}

function withFloats(operator: Arithmetic, a: number, b: number): number {
  if (operator === "+") return a + b;
  if (operator === "-") return a - b;
  if (operator === "*") return a * b;
  if (operator === "/") return a / b;
  if (operator === "**") {
    // V8's powers of ten can be a bit off.
    const power = a === 10 && Number.isSafeInteger(b) ? Number(`1e${b}`) : a ** b;
    return Number.isFinite(power) ? power : fail("the power has no result that a float can hold");
  }
  const rest = a % b;
  const wraps = rest !== 0 && rest < 0 !== b < 0;
  if (operator === "%") return wraps ? rest + b : rest === 0 ? Math.sign(b) * 0 : rest;
  return Math.round((a - rest) / b - (wraps ? 1 : 0)) || (isNegative(a / b) ? -0 : a / b >= 0 ? 0 : Number.NaN);
}

function added(left: Value, right: Value): Value | undefined {
  if (typeof left === "string" && typeof right === "string") return concatenate(left, right);
  if (isTuple(left) && isTuple(right)) return new Sequence("tuple", joined(left.items, right.items));
  return Array.isArray(left) && Array.isArray(right) ? joined(left, right) : undefined;
}

function joined(left: readonly Value[], right: readonly Value[]): Value[] {
  spendItems(left.length + right.length);
  return left.concat(right);
}

function repeated(value: Value, times: bigint | number | undefined): Value | undefined {
  if (typeof times !== "bigint") return undefined;
  if (typeof value === "string") return repeat(value, Number(times));
  const items = isTuple(value) ? value.items : Array.isArray(value) ? value : undefined;
  if (!items) return undefined;
  const length = times > 0n && items.length > 0 ? items.length * Number(times) : 0;
  spendItems(length);
  const result = new Array<Value>(length);
  for (let at = 0; at < length; at++) result[at] = items[at % items.length] ?? null;
  return Array.isArray(value) ? result : new Sequence("tuple", result);
}

export function holds(operator: Comparison, left: Value, right: Value): boolean {
  if (operator === "==" || operator === "!=") return equals(left, right) === (operator === "==");
  if (operator === "in" || operator === "not in") return contains(right, left) === (operator === "in");
  const order = compare(left, right);
  return operator === "<" ? order < 0 : operator === "<=" ? order <= 0 : operator === ">" ? order > 0 : order >= 0;
}

function contains(container: Value, item: Value): boolean {
  if (container instanceof Dict) return container.get(item) !== undefined;
  if (typeof container === "string") {
    spendSearch(container, asText(item));
    return container.includes(asText(item));
  }
  for (const each of iterate(container)) if (equals(each, item)) return true;
  return false;
}
