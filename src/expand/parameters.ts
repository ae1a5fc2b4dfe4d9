import { report, type Sink } from "../diagnostics/diagnostic.js";
import { keyAt, type Span, within } from "../diagnostics/span.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { type Data, type DataMap, setKey } from "../model/values.js";

export interface Parameter {
  readonly name: string;
  readonly required?: boolean;
  readonly default?: Data;
  readonly description?: string;
}

/** A template or a blueprint. */
export interface Parameterised {
  readonly kind: "template" | "blueprint";
  readonly name: string;
  readonly span: Span;
  readonly parameters: readonly Parameter[];
  /** Names that it uses, declared or not. */
  readonly uses: (name: string) => boolean;
}

/** The values that a template or blueprint sees: those given, then the defaults. Undefined if a required one is absent. */
export function bindParameters(
  sink: Sink,
  owner: Parameterised,
  given: DataMap,
  span: () => Span,
): DataMap | undefined {
  const values = { ...given };
  const title = `the ${owner.kind} \`${owner.name}\``;
  let complete = true;
  for (const [index, { name, required, default: fallback }] of owner.parameters.entries()) {
    if (Object.hasOwn(given, name)) continue;
    if (fallback !== undefined) setKey(values, name, fallback);
    if (!required || (fallback ?? null) !== null) continue;
    complete = false;
    report(sink, "missing-parameter", span(), `${title} needs the parameter \`${name}\``, {
      hint: `add \`${name}\``,
      notes: [{ message: "it is declared at", span: within(owner.span, "parameters", index) }],
    });
  }
  for (const name in given) {
    if (owner.parameters.some((parameter) => parameter.name === name) || owner.uses(name)) continue;
    const declared = owner.parameters.map((parameter) => parameter.name);
    const at = keyAt(within(span(), name));
    report(sink, "unknown-parameter", at, `${title} has no parameter \`${name}\``, didYouMean(name, declared));
  }
  return complete ? values : undefined;
}
