import { Type } from "@sinclair/typebox";
import { type LintRule, lint } from "../diagnostics/codes/lint.js";
import { object } from "./types.js";

/** Unquoted, `off` is `false` to YAML. */
export type LintLevel = "off" | "warning" | "warn" | "error" | false;

const level = (description: string) =>
  Type.Unsafe<LintLevel>({
    type: ["string", "boolean"],
    enum: ["off", "warning", "warn", "error", false],
    description,
  });

const rules = Object.fromEntries(Object.entries(lint).map(([rule, { reason }]) => [rule, level(reason)]));

export const lintSettings = object(
  {
    title: "`lint`",
    description: "Each rule's level in `validate --lint`: `off`, `warning` or `error`.",
    unknown: "warn",
  },
  {},
  rules as Record<LintRule, ReturnType<typeof level>>,
);
