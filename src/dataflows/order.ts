// Which dataflows wait for which. Groups give the order that users state; shared data gives the rest.
import { report, type Sink } from "../diagnostics/diagnostic.js";
import type { Dataflow, DataPlace } from "../model/dataflow.js";
import { datasetKey } from "../model/pipeline.js";

type Unordered = Omit<Dataflow, "after">;

const keyOf = ({ kind, name }: DataPlace): string => `${kind} ${kind === "table" ? datasetKey(name) : name}`;

function groupBy<K>(flows: readonly Unordered[], key: (flow: Unordered) => K): Map<K, Unordered[]> {
  const groups = new Map<K, Unordered[]>();
  for (const flow of flows) groups.set(key(flow), [...(groups.get(key(flow)) ?? []), flow]);
  return groups;
}

export function ordered(sink: Sink, flows: readonly Unordered[]): Dataflow[] {
  const active = flows.filter((flow) => flow.active);
  const after = new Map(flows.map((flow) => [flow, new Set<Unordered>()]));
  const follows = (late: Unordered, early: Unordered): boolean => {
    const seen = new Set([late]);
    for (const flow of seen) for (const before of after.get(flow) ?? []) seen.add(before);
    return seen.has(early);
  };

  for (const [group, members] of groupBy(active, (flow) => flow.group)) {
    if (group === undefined) continue;
    const steps = [...groupBy(members, (flow) => flow.order)].sort(([a], [b]) => a - b).map(([, step]) => step);
    for (const [index, step] of steps.entries()) {
      for (const flow of step) after.set(flow, new Set(steps[index - 1]));
    }
  }

  const writers = groupBy(active, (flow) => keyOf(flow.writes));
  const wait = (late: Unordered, early: Unordered, verb: string): void => {
    if (follows(late, early) || follows(early, late)) return;
    after.get(late)?.add(early);
    if (late.stage !== early.stage) return;
    const message = `\`${late.name}\` ${verb} what \`${early.name}\` writes, but no order is stated; it runs second`;
    report(sink, "doubtful-dataflow", late.span, message, {
      hint: "give the two one `group_number`, and each an `execution_order`",
      notes: [{ message: `\`${early.name}\` is at`, span: early.span }],
    });
  };
  for (const flow of active) {
    for (const writer of flow.reads.flatMap((place) => writers.get(keyOf(place)) ?? [])) wait(flow, writer, "reads");
  }
  // Two writes to one target at once would conflict.
  for (const rivals of writers.values()) {
    for (const [index, flow] of rivals.entries()) {
      for (const earlier of rivals.slice(0, index).reverse()) wait(flow, earlier, "also writes");
    }
  }
  return flows.map((flow) => ({ ...flow, after: [...(after.get(flow) ?? [])].map(({ name }) => name) }));
}

/** The chosen dataflows, each after all that it waits for, even where it waits through one that is not chosen. */
export function runOrder(all: readonly Dataflow[], isChosen: (flow: Dataflow) => boolean): Dataflow[] {
  const byName = new Map(all.map((flow) => [flow.name, flow]));
  const stands = new Map<string, readonly string[]>();
  const result: Dataflow[] = [];
  /** The chosen dataflows that stand for this one in others' `after`. */
  const visit = (name: string): readonly string[] => {
    const flow = byName.get(name);
    if (flow && !stands.has(name)) {
      const after = [...new Set(flow.after.flatMap(visit))];
      if (isChosen(flow)) result.push({ ...flow, after });
      stands.set(name, isChosen(flow) ? [name] : after);
    }
    return stands.get(name) ?? [];
  };
  for (const flow of all) if (isChosen(flow)) visit(flow.name);
  return result;
}
