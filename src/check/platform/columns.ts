// Follows columns from view to view, as far as queries and schemas show them, to the writes that care.
import { report, type Sink } from "../../diagnostics/diagnostic.js";
import { spanOf } from "../../diagnostics/origin.js";
import { textAt } from "../../diagnostics/span.js";
import { nearest, quoteAll } from "../../diagnostics/suggest.js";
import { queryOf } from "../../graph/reads.js";
import type { Action, Flow, SchemaTransform, TableSchema } from "../../model/actions.js";
import { datasetKey } from "../../model/pipeline.js";
import { outputColumns } from "../../sql/columns.js";
import { columnNamed } from "./tables.js";
import { creatorOf, type Dataset, flowsOf, type Step, seeAlso, type Wiring } from "./wiring.js";

interface Columns {
  /** These are there for certain. */
  readonly names: readonly string[];
  /** And no others. */
  readonly complete: boolean;
}

type Known = ReadonlyMap<Dataset | undefined, Columns>;

const UNKNOWN: Columns = { names: [], complete: false };
const KAFKA_COLUMNS = ["key", "value", "topic", "partition", "offset", "timestamp", "timestampType"];

const has = (names: readonly string[], name: string): boolean =>
  names.some((each) => datasetKey(each) === datasetKey(name));
const toKafka = ({ action }: Step): boolean => action.kind === "sink" && action.destination.kind === "kafka";
const isStep = ({ declared: { kind } }: Dataset): boolean => kind === "view" || kind === "temp_table";

export function checkColumns(sink: Sink, { datasets }: Wiring): void {
  const targets = datasets.filter((each) => creatorOf(each)?.table.schema || each.writers.some(toKafka));
  // Most tables declare no schema, and the queries above them are not read again.
  const wanted = new Set(targets);
  for (const { upstream } of wanted) for (const each of upstream) if (isStep(each)) wanted.add(each);
  const known = new Map<Dataset, Columns>();
  for (const dataset of datasets) {
    const [step] = dataset.writers;
    if (step && isStep(dataset) && wanted.has(dataset)) known.set(dataset, columnsOf(step, known));
  }
  for (const target of targets) {
    const schema = creatorOf(target)?.table.schema;
    for (const step of target.writers) {
      if (schema) checkAgainstSchema(sink, step, schema, known);
      else if (toKafka(step)) checkKafkaValue(sink, step, known);
    }
  }
}

/** The columns that each action is sure to give its dataset. */
export function knownColumns({ datasets }: Wiring): Map<Action, readonly string[]> {
  const known = new Map<Dataset, Columns>();
  const byAction = new Map<Action, readonly string[]>();
  for (const dataset of datasets) {
    for (const step of dataset.writers) {
      const columns = columnsOf(step, known);
      const names = [...flowsOf(step.action).flatMap((flow) => stored(step, flow, known)), ...columns.names];
      known.set(dataset, { ...columns, names });
      byAction.set(step.action, names);
    }
  }
  return byAction;
}

function source({ inputs }: Step, name: string | undefined, known: Known): Columns {
  return known.get(inputs.find(({ read }) => read.name === name)?.dataset) ?? UNKNOWN;
}

function columnsOf(step: Step, known: Known): Columns {
  const { names, complete } = ownColumns(step, known);
  return { names: [...new Set([...names, ...step.action.metadata.map(({ name }) => name)])], complete };
}

function ownColumns(step: Step, known: Known): Columns {
  const { action } = step;
  const query = queryOf(action);
  if (query) {
    const { names, star, complete } = outputColumns(String(query.text));
    const rest = star === undefined ? { names: [], complete: true } : source(step, star, known);
    return { names: [...rest.names, ...names], complete: complete && rest.complete };
  }
  switch (action.kind) {
    case "cloudfiles":
      return { names: action.schema?.columns.map(({ name }) => name) ?? [], complete: false };
    case "kafka":
      return { names: KAFKA_COLUMNS, complete: false };
    case "delta":
      return action.select.length > 0 ? outputColumns(`SELECT ${action.select.join(", ")}`) : UNKNOWN;
    case "schema":
      return reshaped(action, source(step, action.source, known));
    case "data_quality":
    case "quarantine":
    case "temp_table":
      return source(step, action.source, known);
    case "materialized_view":
      return source(step, String(action.from), known);
    default:
      return UNKNOWN;
  }
}

function reshaped({ renames, keep }: SchemaTransform, input: Columns): Columns {
  const renamed = (name: string): string => renames.reduce((now, { from, to }) => (has([from], now) ? to : now), name);
  const names = input.names.map(renamed);
  if (!keep) return { names, complete: input.complete };
  return { names: [...keep.columns, ...keep.ifPresent.filter((name) => has(names, name))], complete: true };
}

/** The columns that a flow stores. */
function stored(step: Step, flow: Flow, known: Known): readonly string[] {
  const { names } = typeof flow.source === "string" ? source(step, flow.source, known) : UNKNOWN;
  if (flow.kind === "cdc" && flow.columns) return flow.columns;
  const all = [...names, ...step.action.metadata.map(({ name }) => name)];
  return flow.kind === "cdc" ? all.filter((name) => !has(flow.exceptColumns ?? [], name)) : all;
}

function checkAgainstSchema(sink: Sink, step: Step, schema: TableSchema, known: Known): void {
  const { action } = step;
  const written =
    action.kind === "materialized_view"
      ? columnsOf(step, known).names
      : flowsOf(action).flatMap((flow) => stored(step, flow, known));
  const missing = [...new Set(written)].filter((name) => !columnNamed(schema, name));
  const [first] = missing;
  if (first === undefined) return;
  const query = queryOf(action);
  const span = query ? textAt(query.span, first) : spanOf(action.origin, "source");
  const unfilled = schema.columns.map(({ name }) => name).filter((name) => !has(written, name));
  const meant = nearest(first, unfilled);
  report(
    sink,
    "column-not-in-schema",
    span,
    `the table's schema lacks ${quoteAll(missing)}, which this write gives it`,
    {
      hint: meant ? `did you mean \`${meant}\`?` : "add what is missing to the schema, or leave it out of the query",
      notes: seeAlso("the schema is at", schema.span),
    },
  );
}

function checkKafkaValue(sink: Sink, step: Step, known: Known): void {
  for (const { read, dataset } of step.inputs) {
    const { names, complete } = known.get(dataset) ?? UNKNOWN;
    if (read.via !== "source" || !complete || has(names, "value")) continue;
    const message = `\`${read.name}\` has no column \`value\`, which is what a Kafka sink sends`;
    report(sink, "bad-sink", read.span(), message, { hint: "select one, such as `to_json(struct(*)) AS value`" });
  }
}
