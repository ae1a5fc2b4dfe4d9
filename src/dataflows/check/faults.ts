import type { Code } from "../../diagnostics/codes/index.js";
import { type Details, report, type Sink } from "../../diagnostics/diagnostic.js";
import { type KeyPath, type Span, within } from "../../diagnostics/span.js";

/** Reports a fault at a key path below one connection or dataflow. Text in place of details is the hint. */
export type Complain = (code: Code, path: KeyPath, message: string, details?: string | Details) => undefined;

export function complainer(sink: Sink, span: Span): Complain {
  return (code, path, message, details) =>
    report(sink, code, within(span, ...path), message, typeof details === "string" ? { hint: details } : details);
}

/** Reports the `fields` that `settings` lacks. */
export function requireFields(
  complain: Complain,
  path: KeyPath,
  subject: string,
  settings: object,
  fields: readonly string[],
): void {
  for (const field of fields) {
    if (!Object.hasOwn(settings, field))
      complain("missing-field", path, `${subject} needs \`${field}\``, `add \`${field}\``);
  }
}

/** Reports the `fields` that `settings` has, though they do nothing there. */
export function unusedFields(
  complain: Complain,
  path: KeyPath,
  settings: object,
  fields: readonly string[],
  why: string,
): void {
  for (const field of fields) {
    if (Object.hasOwn(settings, field)) complain("idle-setting", [...path, field], `\`${field}\` has no effect ${why}`);
  }
}
