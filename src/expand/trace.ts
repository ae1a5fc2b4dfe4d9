// How a value got its text: the parameters, variables and tokens that were filled into it.
import { startsWith, valueAt } from "../diagnostics/origin.js";
import { type Note, type Span, within } from "../diagnostics/span.js";
import type { ExpandedAction, ExpandedFlowgroup } from "./flowgroup.js";
import type { Tokens } from "./substitutions.js";

/** A span in an action or its presets, with a note for each placeholder in the text there. */
export function traced(tokens: Tokens, flowgroup: ExpandedFlowgroup, action: ExpandedAction, span: Span): Span {
  const texts = [writtenAt(action, span) ?? ""];
  const notes = new Map<string, Note>();
  const note = (message: string, at: Span | undefined, value: unknown): void => {
    if (!at || notes.has(message)) return;
    notes.set(message, { message, span: at });
    texts.push(typeof value === "string" ? value : "");
  };
  const { template } = action;
  for (const text of texts) {
    for (const [, expression = ""] of text.matchAll(/\{[{%]([^{}]*)[}%]\}/g)) {
      for (const [name] of expression.matchAll(/\w+/g)) {
        if (!template || !Object.hasOwn(template.values, name)) continue;
        const given = valueAt(flowgroup.entry.value, ["template_parameters", name]);
        const index = template.template.parameters.findIndex((parameter) => parameter.name === name);
        const at =
          given === undefined
            ? within(template.template.span, "parameters", index, "default")
            : within(template.given, name);
        note(`the parameter \`${name}\` is set at`, at, given ?? template.values[name]);
      }
    }
    for (const [, sign, name = ""] of text.matchAll(/([$%]?)\{(\w+)[}[]/g)) {
      const definition = sign === "%" ? flowgroup.variables.get(name) : tokens.definitions.get(name);
      note(`the ${sign === "%" ? "variable" : "token"} \`${name}\` is set at`, definition?.span, definition?.value);
    }
  }
  return notes.size === 0 ? span : { ...span, via: [...(span.via ?? []), ...notes.values()] };
}

/** The text at a span, or at its nearest ancestor that is text: a whole map may come from one `{{ }}`. */
function writtenAt({ origin, written }: ExpandedAction, { file, path = [] }: Span): string | undefined {
  const layers = [{ span: origin.span, value: written }, ...(origin.layers ?? [])];
  const layer = layers.find(({ span }) => span.file === file && startsWith(path, span.path ?? []));
  let value: unknown = layer?.value;
  for (const key of path.slice(layer?.span.path?.length)) if (typeof value !== "string") value = valueAt(value, [key]);
  return typeof value === "string" ? value : undefined;
}
