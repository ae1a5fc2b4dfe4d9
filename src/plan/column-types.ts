// The types that a query gives to columns in so many words. Nothing is inferred.
import { methodOf } from "../graph/python/spark.js";
import { dottedName, is, type Value } from "../python/evaluate/values.js";
import { canonicalType, parseDdl } from "../sql/ddl.js";
import { after, isName, textOf, tokenize, valueAt, wordAt } from "../sql/tokens.js";

export type Types = (readonly [column: string, type: string])[];

/** A type in DDL, or a plain one of `pyspark.sql.types`. */
function typeOf(value: Value | undefined): string | undefined {
  if (typeof value === "string") return canonicalType(value);
  if (!is(value, "result") || !value.args.every((each) => typeof each === "number")) return undefined;
  const name = /(\w+)Type$/.exec(dottedName(value.callee) ?? "")?.[1];
  return name && canonicalType(value.args.length > 0 ? `${name}(${value.args})` : name);
}

function entry(column: Value | undefined, type: Value | undefined): Types {
  const known = typeOf(type);
  return typeof column === "string" && known ? [[column.toLowerCase(), known]] : [];
}

export function typeOfCast(column: Value | undefined, value: Value | undefined): Types {
  return is(value, "result") && /^(try_)?cast$/.test(methodOf(value)?.name ?? "") ? entry(column, value.args[0]) : [];
}

export function typesOfSchema(schema: Value): Types {
  if (typeof schema === "string") {
    const parsed = parseDdl(schema);
    return "columns" in parsed ? parsed.columns.flatMap(({ name, type }) => entry(name, type)) : [];
  }
  const fields = is(schema, "result") && is(schema.args[0], "list") ? schema.args[0].items : [];
  return fields.flatMap((field) => (is(field, "result") ? entry(field.args[0], field.args[1]) : []));
}

/** Each `CAST(… AS type) [AS] name` that is a whole column of the outermost query. */
export function typesInSql(sql: string): Types {
  const tokens = tokenize(sql);
  const { tags } = tokens;
  const types: Types = [];
  for (let at = 1; at < tags.length && !tokens.fault; at = after(tokens, at)) {
    const starts = tags[at - 1] === "," || /^(select|distinct)$/.test(wordAt(tokens, at - 1));
    if (!starts || tags[at + 1] !== "(" || !/^(try_)?cast$/.test(wordAt(tokens, at))) continue;
    const end = after(tokens, at + 1);
    let as = at + 2;
    while (as < end && tags[as] !== "as") as = after(tokens, as);
    const alias = tags[end] === "as" ? end + 1 : end;
    if (as < end - 2 && isName(tokens, alias))
      types.push(...entry(valueAt(tokens, alias), textOf(tokens, as + 1, end - 2)));
  }
  return types;
}
