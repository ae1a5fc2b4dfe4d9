// Expectations: a list of rules, bare or under `expectations`, or a map from each condition to its name and action.
import { report } from "../diagnostics/diagnostic.js";
import { keyAt, type Span, within } from "../diagnostics/span.js";
import { didYouMean } from "../diagnostics/suggest.js";
import type { Behaviour } from "../dialects/behaviour.js";
import { differsFromLhp, passedOver } from "../dialects/notices.js";
import type { Rule } from "../model/actions.js";
import { type Data, isMap } from "../model/values.js";
import { once, type Reader, readDocument } from "../project/reader.js";
import { check, describeValue } from "../schema/check.js";
import * as valid from "../schema/validators.generated.js";

const ACTION_KEYS = ["action", "failureAction", "on_violation", "type"] as const;
type ActionKey = (typeof ACTION_KEYS)[number];

const ACTIONS = new Map<string, Rule["onViolation"]>([
  ["warn", "warn"],
  ["drop", "drop"],
  ["fail", "fail"],
  ["expect", "warn"],
  ["expect_or_drop", "drop"],
  ["expect_or_fail", "fail"],
]);

/** How LHP reads a rule in one position: which keys give its action, and what it is without one. */
export interface RuleForm {
  readonly keys: readonly ActionKey[];
  readonly otherwise: Rule["onViolation"];
}

const LISTED: RuleForm = { keys: ["failureAction", "type"], otherwise: "warn" };
const MAPPED: RuleForm = { keys: ["action"], otherwise: "warn" };

export function readRules(reader: Reader, behaviour: Behaviour, file: string): Rule[] | undefined {
  return once(reader, `rules:${file}`, (inner) => {
    const document = readDocument(inner, file);
    return document && parseRules(inner, behaviour, document.value, document.span);
  });
}

export function parseRules(
  reader: Reader,
  behaviour: Behaviour,
  value: Data,
  span: Span,
  listed = LISTED,
): Rule[] | undefined {
  if (isMap(value) && "expectations" in value) {
    return parseRules(reader, behaviour, value.expectations ?? [], within(span, "expectations"), listed);
  }
  if (!isMap(value) && !Array.isArray(value)) {
    return report(reader, "bad-rules", span, `rules must be a list or a map, but this is ${describeValue(value)}`);
  }
  const parsed = Array.isArray(value)
    ? value.map((item, index) => parseRule(reader, behaviour, item, within(span, index), listed))
    : Object.entries(value).map(([condition, item]) =>
        parseRule(reader, behaviour, item ?? {}, within(span, condition), MAPPED, condition),
      );
  const rules = parsed.filter((rule) => rule !== undefined);
  const names = new Set<string>();
  for (const rule of rules) {
    // Rules become a dictionary, where the second of one name would replace the first.
    if (names.has(rule.name))
      report(reader, "duplicate-name", rule.span, `two rules are called \`${rule.name}\``, { hint: "rename one" });
    names.add(rule.name);
    const [token] = /\$\{(\w+|secret:[^}]*)\}/.exec(rule.condition) ?? [];
    const hint = "tokens work in the `expression` of a rule that is listed inline, under `expectations`";
    if (token) report(reader, "no-effect", rule.span, `\`${token}\` is not filled in here`, { hint });
  }
  return rules.length === parsed.length ? rules : undefined;
}

function parseRule(
  reader: Reader,
  behaviour: Behaviour,
  item: Data,
  span: Span,
  form: RuleForm,
  key?: string,
): Rule | undefined {
  if (!isMap(item) || (key === undefined && !("expression" in item || "constraint" in item))) {
    const hint =
      "write `- {name: …, expression: …, action: …}`, or a map of `condition: {name: …, action: …}` with no dashes";
    return report(
      reader,
      "bad-rules",
      span,
      key ? `\`${key}\` is not followed by a rule's name and action` : "this rule has no `expression`",
      { hint },
    );
  }
  const rule = check(reader, valid.rule, item, span);
  const condition = key ?? rule?.expression ?? rule?.constraint;
  if (!rule) return undefined;
  if (condition === undefined) return report(reader, "bad-rules", span, "this rule's condition is empty");

  const given = ACTION_KEYS.filter((each) => rule[each] !== undefined);
  let actionKey = given.find((each) => form.keys.includes(each));
  const [plain] = given;
  if (!actionKey && plain) {
    const here = keyAt(within(span, plain));
    if (behaviour.honoursPlainKeys) actionKey = plain;
    else passedOver(reader, behaviour, here, plain);
    if (rule[plain] !== form.otherwise)
      differsFromLhp(reader, behaviour, () => here, `LHP passes over \`${plain}\` in this form of rule`);
  }
  const onViolation = actionKey
    ? violationOf(reader, rule[actionKey], form.otherwise, () => within(span, actionKey))
    : form.otherwise;
  const name = rule.name ?? rule.message ?? key ?? `Constraint failed: ${condition}`;
  const where =
    key === undefined ? within(span, rule.expression === undefined ? "constraint" : "expression") : keyAt(span);
  return { name, condition, onViolation, span: where };
}

export function violationOf(
  reader: Reader,
  written: string | undefined,
  otherwise: Rule["onViolation"],
  span: () => Span,
): Rule["onViolation"] {
  const action = written === undefined ? otherwise : ACTIONS.get(written.toLowerCase());
  if (action) return action;
  const details = { ...didYouMean(`${written}`, ["warn", "drop", "fail"]), severity: "warning" } as const;
  report(reader, "invalid-value", span(), `\`${written}\` is not an action, so this rule will ${otherwise}`, details);
  return otherwise;
}
