// Recognises Spark's own objects by how they were made.
import { dottedName, is, optionsOf, outside, type Result, type Value } from "../../python/evaluate/values.js";

export const SESSION = outside("spark");
/** The DataFrame that a transform is given. */
export const INPUT = outside("<input>");

const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

const GIVES_SESSION = words("getActiveSession getOrCreate active newSession");
const STARTS_FRAME = words("table sql range createDataFrame");
const KEEPS_FRAME = words(`agg alias cache checkpoint coalesce crossJoin distinct drop dropDuplicates
  dropDuplicatesWithinWatermark drop_duplicates dropna exceptAll fillna filter hint intersect intersectAll join limit
  localCheckpoint mapInArrow mapInPandas melt offset orderBy persist repartition repartitionByRange replace sample select
  selectExpr sort sortWithinPartitions subtract to toDF transform union unionAll unionByName unpivot where withColumn
  withColumnRenamed withColumns withColumnsRenamed withMetadata withWatermark`);
const GROUPS = words("groupBy groupby rollup cube pivot");

/** The method that gave a value, and what it was called on. */
export function methodOf(value: Value): { name: string; object: Value } | undefined {
  return is(value, "result") && is(value.callee, "member") ? value.callee : undefined;
}

export function isSession(value: Value): boolean {
  return optionsOf(value).some((each) => {
    if (is(each, "member")) return /^_?spark(_?session)?$/i.test(each.name);
    return dottedName(each) === "spark" || GIVES_SESSION.has(methodOf(each)?.name ?? "");
  });
}

export interface SparkReader {
  readonly streaming: boolean;
  /** The calls that set it up. */
  readonly calls: readonly Result[];
}

/** What `spark.read…` or `spark.readStream…` a value may be. */
export function readersOf(start: Value): SparkReader[] {
  const modes = new Set<boolean>();
  const calls: Result[] = [];
  const met = new Set(optionsOf(start));
  for (const value of met) {
    const method = methodOf(value);
    if (is(value, "member") && /^read(Stream)?$/.test(value.name)) modes.add(value.name === "readStream");
    else if (is(value, "result") && method && /^(format|schema|options?)$/.test(method.name) && met.size < 2000) {
      calls.push(value);
      for (const option of optionsOf(method.object)) met.add(option);
    }
  }
  return [...modes].map((streaming) => ({ streaming, calls }));
}

export function readsPipelineDataset(callee: Value): "batch" | "stream" | undefined {
  const found = /^(?:dlt|pyspark\.pipelines)\.read(_stream|Stream)?$/.exec(dottedName(callee) ?? "");
  return found ? (found[1] ? "stream" : "batch") : undefined;
}

export type Role = "frame" | "groups" | "writer";

/** The role of a call's result, or of an attribute, given the roles found so far. */
export function roleOf(roles: WeakMap<object, Role>, value: Value): Role | undefined {
  for (const each of optionsOf(value)) {
    if (each === INPUT) return "frame";
    const role = typeof each === "object" && each ? roles.get(each) : undefined;
    if (role) return role;
    if (is(each, "member") && /^write(Stream)?$/.test(each.name)) return "writer";
  }
  return undefined;
}

export function roleOfResult(roles: WeakMap<object, Role>, call: Result): Role | undefined {
  const method = methodOf(call);
  if (!method) return undefined;
  const { name, object } = method;
  const role = roleOf(roles, object);
  if (role === "writer") return role;
  if (role) return GROUPS.has(name) ? "groups" : role === "groups" || KEEPS_FRAME.has(name) ? "frame" : undefined;
  if (/^DataFrame\.union/.test(dottedName(call.callee)?.replace(/^.*\.(?=DataFrame\.)/, "") ?? "")) return "frame";
  if (readsPipelineDataset(call.callee) || (STARTS_FRAME.has(name) && isSession(object))) return "frame";
  return !/^(format|schema|options?)$/.test(name) && readersOf(object).length > 0 ? "frame" : undefined;
}

const EAGER: Readonly<Record<Role, ReadonlySet<string>>> = {
  frame: words("collect count toPandas first head take"),
  groups: words("pivot"),
  writer: words("save saveAsTable insertInto start toTable"),
};

export const isEager = (role: Role | undefined, method: string): boolean =>
  role !== undefined && EAGER[role].has(method);
