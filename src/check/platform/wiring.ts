// One pipeline with its names resolved: what each action reads, and which actions write each dataset.
import type { Details } from "../../diagnostics/diagnostic.js";
import type { Span } from "../../diagnostics/span.js";
import { type Declared, declaredBy } from "../../graph/declares.js";
import { declare, newNames, resolve } from "../../graph/names.js";
import { order } from "../../graph/order.js";
import { type ActionReads, type Read, readsOf } from "../../graph/reads.js";
import type { Action, Flow, Table } from "../../model/actions.js";
import { datasetKey, type Flowgroup, type Pipeline } from "../../model/pipeline.js";

export interface Dataset {
  readonly declared: Declared;
  readonly writers: Step[];
  /** What the platform sees it read. */
  readonly upstream: Dataset[];
  isRead: boolean;
}

export interface Step {
  readonly action: Action;
  readonly flowgroup: Flowgroup;
  readonly target: Dataset;
  readonly found: ActionReads;
  readonly inputs: Input[];
}

export interface Input {
  readonly read: Read;
  /** Undefined if it lies outside the pipeline. */
  readonly dataset: Dataset | undefined;
}

export interface Wiring {
  readonly pipeline: Pipeline;
  readonly steps: readonly Step[];
  /** Each after those that it reads. */
  readonly datasets: readonly Dataset[];
  readonly cycles: readonly (readonly Dataset[])[];
}

export function wire(pipeline: Pipeline): Wiring {
  const names = newNames<Dataset>();
  const steps: Step[] = [];
  const datasets: Dataset[] = [];
  for (const flowgroup of pipeline.flowgroups) {
    for (const action of flowgroup.actions) {
      const declared = declaredBy(action);
      const target = declare(names, "", declared, () => ({ declared, writers: [], upstream: [], isRead: false }));
      const step = { action, flowgroup, target, found: readsOf(action), inputs: [] };
      if (target.writers.push(step) === 1) datasets.push(target);
      steps.push(step);
    }
  }
  for (const { action, target, found, inputs } of steps) {
    for (const read of found.reads) {
      if (read.via === "files" || read.via === "jdbc") continue;
      const named = resolve(names, "", read.name);
      // The default schema is only guessed at, and `c.silver.orders` made from `orders` says that it is another.
      const isNamesake = named === target && datasetKey(read.name) !== datasetKey(target.declared.name);
      const dataset = isNamesake ? undefined : named;
      inputs.push({ read, dataset });
      if (!dataset) continue;
      dataset.isRead = true;
      if (read.via !== "claim" && !isSnapshotRead(action, read)) target.upstream.push(dataset);
    }
  }
  const { sorted, cycles } = order(datasets, ({ upstream }) => upstream);
  return { pipeline, steps, datasets: sorted, cycles };
}

/** A write's only Python is a snapshot function, which runs outside the pipeline's graph. */
export function isSnapshotRead(action: Action, read: Read): boolean {
  return read.via === "python" && action.kind === "streaming_table";
}

export function flowsOf(action: Action): readonly Flow[] {
  return action.kind === "streaming_table" || action.kind === "sink" ? action.flows : [];
}

/** The write that holds a table's settings. */
export function creatorOf({ writers }: Dataset): (Action & { readonly table: Table }) | undefined {
  for (const { action } of writers) {
    if (action.kind === "materialized_view" || (action.kind === "streaming_table" && action.creates)) return action;
  }
  return undefined;
}

/** Whether rows of the table are updated or deleted, which a plain stream cannot follow. */
export function changesRows({ writers }: Dataset): boolean {
  return writers.some(({ action }) => flowsOf(action).some(({ kind }) => kind !== "append"));
}

export const seeAlso = (message: string, span: Span): Details["notes"] => [{ message, span }];
