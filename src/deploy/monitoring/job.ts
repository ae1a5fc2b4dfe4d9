import { within } from "../../diagnostics/span.js";
import type { Project } from "../../expand/project.js";
import { generatedHeader, type OutputFile } from "../../model/pipeline.js";
import type { DataMap } from "../../model/values.js";
import type { Reader } from "../../project/reader.js";
import { normalisePath } from "../../project/reader.js";
import type { JobSettings } from "../../schema/jobs.js";
import { NO_JOB_CONFIG, readJobConfig, settingsOf } from "../jobs/settings.js";
import { task, withOwnTasks } from "../jobs/tasks.js";
import { MONITORING_ALIAS } from "../settings-file.js";
import { printYaml } from "../yaml.js";

export const NOTEBOOK = "union_event_logs";

/** The job that runs the notebook and then refreshes the views. */
export function monitoringJob(reader: Reader, project: Project, name: string, hasViews: boolean): OutputFile {
  const file = project.config.monitoring?.job_config_path;
  const namedAt = within(project.configSpan, "monitoring", "job_config_path");
  // LHP lets an unknown token through here, and some of its own projects have one.
  const config = file && readJobConfig(reader, project.tokens, normalisePath(file), namedAt, { unknown: "warning" });
  const settings = settingsOf(config || NO_JOB_CONFIG, MONITORING_ALIAS) as DataMap &
    Pick<JobSettings, "tasks" | "notebook_cluster">;
  const { notebook_cluster: cluster = {}, tasks: own = [], ...rest } = settings;
  const { existing_cluster_id: _, ...newCluster } = cluster;

  const notebook_path = `\${workspace.file_path}/monitoring/\${bundle.target}/${NOTEBOOK}`;
  const tasks = [
    task(NOTEBOOK, [], {
      ...(cluster.new_cluster ? newCluster : cluster),
      notebook_task: { notebook_path, source: "WORKSPACE" },
    }),
  ];
  if (hasViews) {
    const pipeline_task = { pipeline_id: `\${resources.pipelines.${name}_pipeline.id}`, full_refresh: false };
    tasks.push(task(`${name}_pipeline`, [{ task_key: NOTEBOOK }], { pipeline_task }));
  }
  const jobs = { [`${name}_job`]: { name: `${name}_job`, ...rest, tasks: withOwnTasks(tasks, own) } };
  return {
    path: `resources/${name}.job.yml`,
    content: printYaml(generatedHeader("lhp.yaml"), { resources: { jobs } }),
  };
}
