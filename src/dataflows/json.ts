import { type Data, ExactNumber, isMap } from "../model/values.js";

/** As `JSON.stringify`, but `1.0` and very large integers keep their digits. On one line unless `indent` is given. */
export function printJson(value: Data, indent?: string): string {
  if (value instanceof ExactNumber && /\d$/.test(value.text)) return value.text;
  if (!Array.isArray(value) && !isMap(value)) return JSON.stringify(value);
  const inner = indent === undefined ? undefined : `${indent}  `;
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  const items = Array.isArray(value)
    ? value.map((item) => printJson(item, inner))
    : Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${printJson(item, inner)}`);
  if (inner === undefined || items.length === 0) return `${open}${items.join(", ")}${close}`;
  return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}
