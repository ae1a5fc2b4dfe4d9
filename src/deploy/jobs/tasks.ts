// The tasks of one job.
import type { PipelineNode } from "../../graph/types.js";
import type { DataMap } from "../../model/values.js";
import { mergeMaps } from "./settings.js";

/** The job parameter that asks for a full refresh. */
export const FULL_REFRESH = "full_refresh";
const CHOICE = "full_refresh_asked";

/** What a dataflow's task runs, such as its `spark_python_task`. */
export type DataflowTask = (name: string) => DataMap;

/** A name as the key of a resource or a task. */
export const asKey = (name: string): string => name.replace(/[^\w-]/g, "_");

export function task(key: string, dependsOn: readonly DataMap[], body: DataMap): DataMap {
  return { task_key: key, ...(dependsOn.length > 0 && { depends_on: [...dependsOn] }), ...body };
}

/**
 * A task for each pipeline, in the order given. A task's `full_refresh` is a boolean, which a job parameter cannot
 * fill. So a job that can be asked for one holds every task twice, and a condition picks the half that runs.
 */
export function pipelineTasks(
  nodes: readonly PipelineNode[],
  refreshable: boolean,
  dataflowTask: DataflowTask,
): DataMap[] {
  const keys = new Map(nodes.map(({ name, kind }) => [name, `${asKey(name)}_${kind}`]));
  const half = (full: boolean): DataMap[] =>
    nodes.map(({ name, kind, dependsOn }) => {
      const keyOf = (node: string): string => `${keys.get(node)}${full ? "_full" : ""}`;
      const after: DataMap[] = dependsOn.map((node) => ({ task_key: keyOf(node) }));
      if (refreshable && after.length === 0) after.push({ task_key: CHOICE, outcome: String(full) });
      const pipeline_task = { pipeline_id: `\${resources.pipelines.${keys.get(name)}.id}`, full_refresh: full };
      return task(keyOf(name), after, kind === "dataflow" ? dataflowTask(name) : { pipeline_task });
    });
  if (!refreshable) return half(false);
  const condition_task = { op: "EQUAL_TO", left: `{{job.parameters.${FULL_REFRESH}}}`, right: "true" };
  return [task(CHOICE, [], { condition_task }), ...half(false), ...half(true)];
}

/** The user's own tasks go last. One with the key of a generated task is merged into it, and into its twin. */
export function withOwnTasks(generated: readonly DataMap[], own: readonly DataMap[]): DataMap[] {
  const byKey = new Map(generated.map((each) => [each.task_key, each]));
  for (const each of own) {
    const { task_key: key, depends_on: after, ...rest } = each;
    const [known, twin] = [byKey.get(key), byKey.get(`${key}_full`)];
    const depends_on = [known?.depends_on ?? [], after ?? []].flat();
    byKey.set(key, { ...mergeMaps(known ?? {}, each), ...(depends_on.length > 0 && { depends_on }) });
    if (known && twin) byKey.set(`${key}_full`, mergeMaps(twin, rest));
  }
  return [...byKey.values()];
}
