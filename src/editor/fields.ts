// Which schema describes a place in a file. The compiler checks with the same definitions.
import { valueAt } from "../diagnostics/origin.js";
import type { KeyPath } from "../diagnostics/span.js";
import { isInstance } from "../expand/blueprints.js";
import { findBlueprints } from "../expand/discover.js";
import { isMap } from "../model/values.js";
import { newReader } from "../project/reader.js";
import { ACTIONS, kindOfSchema, SCHEMAS } from "../schema/index.js";
import { KIND_KEYS } from "../schema/kinds.js";
import type { Session } from "./session.js";

/** The part of JSON Schema that src/schema/types.ts writes. */
export interface Field {
  readonly type?: string | readonly string[];
  readonly description?: string;
  readonly enum?: readonly unknown[];
  readonly properties?: Readonly<Record<string, Field>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: Field | boolean;
  readonly items?: Field;
}

const KINDS = Object.values(ACTIONS).map((schema) => ({ kind: kindOfSchema(schema), schema: schema as Field }));
const schemas = SCHEMAS as Readonly<Record<keyof typeof SCHEMAS, Field>>;

const ROLES = [
  ["project", /^lhp\.yaml$/],
  ["testFile", /\.test\.ya?ml$/],
  ["flowgroup", /^pipelines\/.*\.ya?ml$/],
  ["template", /^templates\/.*\.ya?ml$/],
  ["preset", /^presets\/[^/]*\.ya?ml$/],
  ["substitutions", /^substitutions\/[^/]*\.ya?ml$/],
  ["dataflowFile", /^dataflows\/.*\.ya?ml$/],
  ["tableSchema", /^schemas\/.*\.ya?ml$/],
  ["columnChanges", /^schema_transforms\/.*\.ya?ml$/],
  ["rules", /^expectations\/.*\.ya?ml$/],
  ["pipelineDocument", /^config\/pipeline_config[^/]*\.ya?ml$/],
  ["jobSettings", /^config\/job_config[^/]*\.ya?ml$/],
] as const;

export type Role = (typeof ROLES)[number][0] | "blueprint" | "other";

/** What each file is for, by where it is. */
export function roles({ host, project, progress }: Session): (path: string) => Role {
  const blueprints = new Set(findBlueprints(newReader(host), project?.config ?? {}));
  return (path) => {
    if (blueprints.has(path)) return "blueprint";
    if (progress.work?.sources.has(path)) return "flowgroup";
    return ROLES.find(([, pattern]) => pattern.test(path))?.[0] ?? "other";
  };
}

export function fieldAt(role: Role, root: unknown, path: KeyPath): Field | undefined {
  let field = rootField(role, root);
  for (const [depth, key] of path.entries()) {
    const above = path[depth - 1];
    const isItem = typeof key === "number" && field?.items !== undefined;
    if (isItem && above === "actions") field = actionField(valueAt(root, path.slice(0, depth + 1)));
    else if (isItem && above === "flowgroups") field = schemas.flowgroup;
    else if (role === "preset" && depth === 1) field = presetField(String(key)) ?? child(field, key);
    else field = child(field, key);
  }
  return field;
}

function child(field: Field | undefined, key: string | number): Field | undefined {
  if (typeof key === "number") return field?.items;
  const other = typeof field?.additionalProperties === "object" ? field.additionalProperties : undefined;
  return (valueAt(field?.properties, [key]) as Field | undefined) ?? other;
}

function rootField(role: Role, root: unknown): Field | undefined {
  if (role === "other") return undefined;
  if (role === "substitutions") return { properties: { global: GLOBAL, secrets: schemas.secrets } };
  if (role === "rules") return { items: schemas.rule, additionalProperties: schemas.rule };
  if (role === "jobSettings") return withFields(schemas.jobSettings, { project_defaults: schemas.jobSettings });
  if (role === "dataflowFile") return DATAFLOW_FILE;
  if (role !== "flowgroup") return schemas[role];
  if (isMap(root) && isInstance(root)) return schemas.instance;
  if (isMap(root) && "flowgroup" in root) return schemas.flowgroup;
  const flowgroups = { type: "array", items: {}, description: "Several flowgroups, which share the fields above." };
  return withFields(schemas.flowgroup, { flowgroups, use_blueprint: child(schemas.instance, "use_blueprint") ?? {} });
}

const GLOBAL: Field = { type: "object", description: "Tokens that the environment's own section may override." };

const withFields = (field: Field, more: Field["properties"]): Field => ({
  ...field,
  properties: { ...field.properties, ...more },
});

/** The compiler checks the items of these lists one by one, so the file's own schema leaves them open. */
const DATAFLOW_FILE = withFields(
  schemas.dataflowFile,
  Object.fromEntries(
    Object.entries({
      connections: schemas.dataflowConnection,
      dataflows: schemas.dataflow,
      schema_hints: schemas.hintGroup,
    }).map(([key, items]) => [key, { ...child(schemas.dataflowFile, key), items }]),
  ),
);

/** Until an action says which kind it is, it has the fields that its possible kinds share. */
function actionField(action: unknown): Field {
  const type = valueAt(action, ["type"]);
  const wanted = `${type}/${valueAt(action, KIND_KEYS.get(type) ?? ["type"])}`;
  const ofType = KINDS.filter(({ kind }) => kind.startsWith(`${type}/`));
  const exact = ofType.find(({ kind }) => kind === wanted);
  return exact?.schema ?? shared((ofType.length > 0 ? ofType : KINDS).map(({ schema }) => schema));
}

function shared(fields: readonly Field[]): Field {
  const [first = {}] = fields;
  if (first.enum) return { ...first, enum: [...new Set(fields.flatMap((field) => field.enum ?? []))] };
  if (!first.properties) return first;
  const properties = Object.keys(first.properties).flatMap((key) => {
    const each = fields.flatMap((field) => field.properties?.[key] ?? []);
    return each.length === fields.length ? [[key, shared(each)] as const] : [];
  });
  return { ...first, properties: Object.fromEntries(properties) };
}

/** A preset's `load_actions` and the like hold, by kind, the part of an action that they are merged into. */
function presetField(key: string): Field | undefined {
  const type = /^(load|transform|write)_actions$/.exec(key)?.[1];
  if (!type) return undefined;
  const [section, kindKey] = KIND_KEYS.get(type) ?? [];
  const properties = KINDS.filter(({ kind }) => kind.startsWith(`${type}/`)).map(({ kind, schema }) => {
    const part = section && kindKey ? child(schema, section) : schema;
    return [kind.slice(type.length + 1), { ...part, required: [], description: `Defaults for each such ${type}.` }];
  });
  return { ...child(child(schemas.preset, "defaults"), key), properties: Object.fromEntries(properties) };
}

export const typesOf = (field: Field | undefined): readonly string[] => [field?.type ?? []].flat();
