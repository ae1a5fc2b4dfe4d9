import type { ErrorObject } from "ajv";
import { report, type Sink } from "../diagnostics/diagnostic.js";
import { valueAt } from "../diagnostics/origin.js";
import { type KeyPath, keyAt, type Span, within } from "../diagnostics/span.js";
import { didYouMean, nearest, plural } from "../diagnostics/suggest.js";
import { parseLiteral } from "../jinja/index.js";
import { type Data, type DataMap, ExactNumber, isMap } from "../model/values.js";

/** A schema, compiled at build time. */
export interface Validator<T> {
  (value: unknown): value is T;
  errors?: ErrorObject[] | null;
}

/** The span of the value, or a function from a key path in it to that key's span. */
export type Place = Span | ((path: KeyPath) => Span);

/**
 * Checks a value against a schema, and reports every fault at its key. The value is mended in place where
 * the meaning is plain: an empty optional field is dropped, and text becomes the list or number that a
 * setting needs, as happens after a template or token. An unknown key is reported and dropped.
 */
export function check<T>(sink: Sink, validate: Validator<T>, value: unknown, place: Place): T | undefined {
  const at = typeof place === "function" ? place : (path: KeyPath) => within(place, ...path);
  for (;;) {
    if (validate(value)) return value;
    const faults = (validate.errors ?? []).map((error) => faultOf(error, value)).filter((fault) => !isExact(fault));
    if (faults.filter(mend).length > 0) continue;
    const stopping = faults.filter((fault) => describe(sink, fault, faults, at));
    return stopping.length === 0 ? (value as T) : undefined;
  }
}

interface Fault {
  readonly error: ErrorObject;
  readonly path: KeyPath;
  readonly value: Data;
  readonly parent: unknown;
  readonly types: readonly string[];
}

function faultOf(error: ErrorObject, root: unknown): Fault {
  const path: (string | number)[] = [];
  for (const part of error.instancePath.split("/").slice(1)) {
    path.push(Array.isArray(valueAt(root, path)) ? Number(part) : part.replaceAll("~1", "/").replaceAll("~0", "~"));
  }
  const parent = path.length > 0 ? valueAt(root, path.slice(0, -1)) : undefined;
  return { error, path, value: error.data as Data, parent, types: [error.parentSchema?.type ?? []].flat() };
}

/** To the validator an ExactNumber looks like a map. */
function isExact({ value, types }: Fault): boolean {
  return value instanceof ExactNumber && types.includes("number");
}

function mend({ error, path, value, parent, types }: Fault): boolean {
  if (error.keyword !== "type" || typeof parent !== "object" || parent === null) return false;
  const [holder, key] = [parent as DataMap, String(path.at(-1))];
  const isField = isMap(parent) && error.schemaPath.endsWith(`/properties/${key}/type`);
  if (isField && (value === null || value === "")) return delete holder[key];
  const converted = convert(value, types);
  if (converted !== undefined) holder[key] = converted;
  return converted !== undefined;
}

function convert(value: Data, types: readonly string[]): Data | undefined {
  if (value instanceof ExactNumber && types.includes("integer") && /^-?\d{1,15}\.0$/.test(value.text))
    return Number(value.text);
  if (typeof value === "number" || value instanceof ExactNumber)
    return types.includes("string") ? `${value}` : undefined;
  // Options such as Kafka's offsets are JSON.
  if (isMap(value) && types.includes("string") && types.includes("boolean")) return JSON.stringify(value);
  if (typeof value !== "string") return undefined;
  if (types.includes("boolean") && /^(true|false)$/i.test(value)) return value.toLowerCase() === "true";
  if (types.includes("integer") && /^-?\d{1,15}$/.test(value)) return Number(value);
  if (types.includes("number") && /^-?\d{1,15}(\.\d+)?$/.test(value)) return Number(value);
  const literal = /^\s*[[{]/.test(value) ? parseLiteral(value.trim()) : undefined;
  return literal && types.includes(Array.isArray(literal) ? "array" : "object") ? literal : undefined;
}

const TYPE_NAMES: Record<string, string> = {
  string: "text",
  integer: "a whole number",
  number: "a number",
  boolean: "true or false",
  array: "a list",
  object: "a map",
  null: "empty",
};

export function describeValue(value: unknown): string {
  if (value === null || value === undefined) return "empty";
  if (Array.isArray(value)) return "a list";
  return isMap(value) ? "a map" : `\`${String(value).slice(0, 60)}\``;
}

/** Reports a fault, and says whether it stops the value from being used. */
function describe(sink: Sink, fault: Fault, all: readonly Fault[], at: (path: KeyPath) => Span): boolean {
  const { error, path, value, types } = fault;
  const schema = error.parentSchema ?? {};
  const last = path.at(-1);
  const field = typeof last === "number" ? `an item of \`${path.at(-2)}\`` : last && `\`${last}\``;
  const subject: string = schema.title ?? field ?? "the file";
  const invalid = (problem: string, hint?: string) =>
    report(sink, "invalid-value", at(path), `${field ?? subject} ${problem}`, { hint });
  const fields = Object.keys(schema.properties ?? {});

  switch (error.keyword) {
    case "additionalProperties": {
      const key: string = error.params.additionalProperty;
      const unused = fields.filter((each) => !Object.hasOwn(value as DataMap, each));
      const details = didYouMean(key, unused, "delete it, or look it up in docs/reference.md");
      const severity = schema.$comment ? "warning" : "error";
      report(sink, "unknown-field", keyAt(at([...path, key])), `${subject} has no field \`${key}\``, {
        ...details,
        severity,
      });
      delete (value as DataMap)[key];
      return false;
    }
    case "required": {
      const key: string = error.params.missingProperty;
      // A misspelt key that is already an error says all that there is to say.
      const misspelt = all.some(
        (other) => other.value === value && nearest(other.error.params.additionalProperty ?? "", [key]) === key,
      );
      const named = isMap(value) && typeof value.name === "string" ? ` (\`${value.name}\`)` : "";
      if (misspelt && !schema.$comment) return true;
      report(sink, "missing-field", at(path), `${subject}${named} needs \`${key}\``, { hint: `add \`${key}\`` });
      return true;
    }
    case "type": {
      const wanted = types.map((type) => TYPE_NAMES[type]).join(" or ");
      const asList = types.includes("array") && typeof value === "string" ? `write it as [${value}]` : undefined;
      const asText = types.includes("string") && typeof value === "boolean" ? "put it in quotes" : undefined;
      invalid(`must be ${wanted}, but is ${describeValue(value)}`, asList ?? asText);
      return true;
    }
    case "enum":
      if (all.some((other) => other.error.keyword === "type" && other.error.instancePath === error.instancePath)) break;
      report(
        sink,
        "invalid-value",
        at(path),
        `${field} cannot be ${describeValue(value)}`,
        didYouMean(String(value), error.params.allowedValues.map(String)),
      );
      break;
    case "minLength":
      invalid("may not be empty");
      break;
    case "minItems":
    case "maxItems":
      invalid(`must have at ${error.keyword === "minItems" ? "least" : "most"} ${plural(error.params.limit, "item")}`);
      break;
    case "minimum":
    case "maximum":
      invalid(`must be at ${error.keyword === "minimum" ? "least" : "most"} ${error.params.limit}`);
      break;
    default:
      invalid(
        `cannot be ${describeValue(value)}`,
        error.keyword === "pattern" ? `it must match ${error.schema}` : undefined,
      );
  }
  return true;
}
