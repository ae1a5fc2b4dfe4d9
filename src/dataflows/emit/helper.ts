// Calls into the Python package that is copied beside the jobs.
import { readdirSync } from "node:fs";
import { GENERATED_MARK, type OutputFile } from "../../model/pipeline.js";
import { isMap, type Value } from "../../model/values.js";
import { packagePath, readAsset } from "../../package.js";
import {
  assign,
  attribute,
  call,
  imported,
  literal,
  method,
  name,
  type SecretLookup,
  str,
} from "../../python/build.js";
import type { Expression, Statement } from "../../python/tree.js";
import { PLACEHOLDER } from "../model.js";

export const HELPER = "penstock_dataflows";

export function helperFiles(folder: string): OutputFile[] {
  const names = readdirSync(packagePath("assets", "dataflows", HELPER)).filter((file) => file.endsWith(".py"));
  return names.sort().map((file) => ({
    path: `${folder}/${HELPER}/${file}`,
    content: `# ${GENERATED_MARK} for the jobs in the folder above. Do not edit.\n${readAsset(`dataflows/${HELPER}/${file}`)}`,
  }));
}

export const RUN = name("run");
export const DF = name("df");

export const lookup: SecretLookup = ({ scope, key }) =>
  scope === PLACEHOLDER
    ? method(attribute(RUN, "secrets"), "resolve", [str(key)])
    : method(attribute(RUN, "secrets"), "get", [str(scope), str(key)]);

/** Python that is already built, among arguments that are data. */
export class Code {
  constructor(readonly expression: Expression) {}
}

export type Argument = Value | Code;
/** One that is undefined, false or empty is left out. */
export type Keywords = Readonly<Record<string, Argument | undefined>>;

const expressionOf = (value: Argument): Expression =>
  value instanceof Code ? value.expression : literal(value, lookup);

export function invoke(callee: Expression, positional: readonly Argument[], keywords: Keywords = {}): Expression {
  const isEmpty = (value: Argument): boolean =>
    (Array.isArray(value) || isMap(value)) && Object.keys(value).length === 0;
  const given = Object.entries(keywords).flatMap(([key, value]) =>
    value === undefined || value === false || isEmpty(value) ? [] : [[key, expressionOf(value)] as const],
  );
  return call(callee, positional.map(expressionOf), Object.fromEntries(given));
}

/** A call of `module.function` or `Class` in the helper. */
export function helper(path: string, positional: readonly Argument[], keywords?: Keywords): Code {
  const [first = "", member] = path.split(".");
  const callee = member ? attribute(imported(HELPER, first), member) : imported(HELPER, first);
  return new Code(invoke(callee, positional, keywords));
}

export const run = new Code(RUN);
export const df = new Code(DF);
export const variable = (id: string): Code => new Code(name(id));
export const set = (id: string, value: Code): Statement => assign(name(id), value.expression);
/** A keyword argument that stays, even if it is false or empty. */
export const data = (value: Value): Code => new Code(literal(value, lookup));
