// Finds the pipeline settings file and sorts its documents by pipeline. settings.ts gives them their meaning.
import { report } from "../diagnostics/diagnostic.js";
import { keyAt, type Span, within } from "../diagnostics/span.js";
import { didYouMean, nearest } from "../diagnostics/suggest.js";
import type { Project } from "../expand/project.js";
import { type DataMap, isMap } from "../model/values.js";
import { exists, listFiles, once, type Reader, readDocuments } from "../project/reader.js";
import { check } from "../schema/check.js";
import * as valid from "../schema/validators.generated.js";

/** Stands for the monitoring pipeline, whatever its name. */
export const MONITORING_ALIAS = "__eventlog_monitoring";

export interface Written {
  readonly value: DataMap;
  readonly span: Span;
}

export interface SettingsFile {
  readonly defaults?: Written;
  /** `named` is where the document names the pipeline. */
  readonly pipelines: ReadonlyMap<string, Written & { readonly named: Span }>;
}

export function monitoringName(project: Project): string | undefined {
  const { monitoring } = project.config;
  if (!monitoring || monitoring.enabled === false) return undefined;
  return monitoring.pipeline_name ?? `${project.name}_event_log_monitoring`;
}

export function settingsFile(reader: Reader, project: Project): SettingsFile {
  return once(reader, `pipeline-settings:${project.options.environment}`, (inner) => {
    const file = findSettings(inner, project);
    return file === undefined ? { pipelines: new Map() } : readSettings(inner, project, file);
  });
}

function findSettings(reader: Reader, { options }: Project): string | undefined {
  const asked = options.pipelineConfig;
  if (asked !== undefined) {
    if (exists(reader, asked)) return asked;
    const { hint } = didYouMean(asked, listFiles(reader, "config"), "its path starts at the current folder");
    return report(reader, "file-not-found", undefined, `there is no pipeline settings file \`${asked}\``, { hint });
  }
  if (!options.bundle) return undefined;
  return [`pipeline_config-${options.environment}`, "pipeline_config"]
    .flatMap((stem) => [`config/${stem}.yaml`, `config/${stem}.yml`])
    .find((path) => exists(reader, path));
}

function readSettings(reader: Reader, project: Project, file: string): SettingsFile {
  const pipelines = new Map<string, Written & { named: Span }>();
  let defaults: Written | undefined;
  for (const [document, content] of (readDocuments(reader, file) ?? []).entries()) {
    const span: Span = { file, document, path: [] };
    const isDefaults = isMap(content) && Object.hasOwn(content, "project_defaults");
    const checked = content !== null && check(reader, valid.pipelineDocument, content, span);
    if (!checked) continue;
    const { pipeline, project_defaults, ...value } = checked as typeof checked & DataMap;
    if (project_defaults && defaults) {
      const notes = [{ message: "first given at", span: defaults.span }];
      report(reader, "duplicate-name", keyAt(within(span, "project_defaults")), "`project_defaults` is given twice", {
        notes,
      });
    } else if (project_defaults) defaults = { value: project_defaults, span: within(span, "project_defaults") };
    if (pipeline === undefined) reportStrayKeys(reader, value, span, isDefaults);
    else if (pipeline.length === 0)
      report(reader, "invalid-value", within(span, "pipeline"), "`pipeline` names no pipeline");

    for (const [index, written] of [pipeline ?? []].flat().entries()) {
      const name = written === MONITORING_ALIAS ? (monitoringName(project) ?? written) : written;
      const named = Array.isArray(pipeline) ? within(span, "pipeline", index) : within(span, "pipeline");
      const earlier = pipelines.get(name);
      if (!earlier) pipelines.set(name, { value, span, named });
      else {
        report(reader, "duplicate-name", named, `the pipeline \`${name}\` has two documents of settings`, {
          hint: "merge them into one",
          notes: [{ message: "first named at", span: earlier.named }],
        });
      }
    }
  }
  return { defaults, pipelines };
}

function reportStrayKeys(reader: Reader, value: DataMap, span: Span, isDefaults: boolean): void {
  const otherwise = isDefaults
    ? "indent it under `project_defaults`"
    : "add `pipeline: NAME`, or put it under `project_defaults`";
  for (const key of Object.keys(value)) {
    const details = didYouMean(key, isDefaults ? [] : ["pipeline", "project_defaults"], otherwise);
    const message = `\`${key}\` applies to no pipeline`;
    report(reader, "unknown-field", keyAt(within(span, key)), message, { ...details, severity: "warning" });
  }
}

/** Warns of documents for pipelines that do not exist: most are slips that leave a pipeline with the defaults. */
export function reportUnusedSettings(reader: Reader, project: Project, pipelineNames: readonly string[]): void {
  // These leave pipelines out on purpose.
  if (project.options.sandbox || project.config.include?.length) return;
  const known = new Set([...pipelineNames, monitoringName(project)]);
  const unused = [...settingsFile(reader, project).pipelines].filter(([name]) => !known.has(name));
  const [first, ...others] = unused.map(([name, { named }]) => ({
    name,
    span: named,
    meant: nearest(name, pipelineNames),
  }));
  if (!first) return;
  const otherwise =
    first.name === MONITORING_ALIAS ? "add `monitoring` to lhp.yaml" : "correct the name, or delete the document";
  report(reader, "unknown-pipeline", first.span, `there is no pipeline \`${first.name}\` for these settings`, {
    ...didYouMean(first.name, pipelineNames, otherwise),
    severity: "warning",
    notes: others.map(({ name, span, meant }) => ({
      message: `nor \`${name}\`${meant ? ` (\`${meant}\`?)` : ""}, at`,
      span,
    })),
  });
}
