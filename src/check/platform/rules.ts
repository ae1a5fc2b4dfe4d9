import { report, type Sink } from "../../diagnostics/diagnostic.js";
import type { Action, Rule } from "../../model/actions.js";
import { conditionFault } from "../../sql/condition.js";
import { seeAlso } from "./wiring.js";

/** Actions that share a rules file share its rules, whose faults are then worked out once. */
const faults = new WeakMap<Rule, ReturnType<typeof conditionFault>>();

/** An expectation judges one row at a time, and is known by its name. */
export function checkRules(sink: Sink, action: Action): void {
  if (!("rules" in action)) return;
  const named = new Map<string, Rule>();
  for (const rule of action.rules) {
    if (!faults.has(rule)) faults.set(rule, conditionFault(rule.condition));
    const fault = faults.get(rule);
    if (fault) {
      const message = `the condition of \`${rule.name}\` cannot be an expectation: ${fault.message}`;
      const hint = fault.message.startsWith("it holds") ? "work it out as a column first, and test that" : undefined;
      report(sink, "bad-expectation", rule.span, message, { hint });
    }
    const first = named.get(rule.name);
    if (!first) named.set(rule.name, rule);
    else {
      const details = { hint: "rename one", notes: seeAlso("the first is at", first.span) };
      report(sink, "bad-expectation", rule.span, `two expectations are named \`${rule.name}\``, details);
    }
  }
}
