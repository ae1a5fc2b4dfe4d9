import { posix } from "node:path";
import { newRecord } from "../catalog/records.js";
import type { RunRecord } from "../schema/catalog.js";
import type { Sidecar } from "../schema/intake.js";
import type { Settings } from "./settings.js";
import { textOf } from "./sidecar.js";

/** The job's own tags, after those that its source implies. */
export function tagsOf({ source_context: source, penstock }: Sidecar): Record<string, string> {
  const [department, fileType] = [textOf(source?.department), textOf(source?.file_type)];
  return { ...(department && { department }), ...(fileType && { file_type: fileType }), ...penstock?.tags };
}

/** The record of a job that has reached the archive. It follows from the sidecar, so writing it twice is harmless. */
export function recordOf(settings: Settings, id: string, archived: string, sidecar: Sidecar): RunRecord {
  const { current_status: status, status_history: history = [], error_message: error } = sidecar.status_info;
  const {
    checksum,
    rules_fingerprint: code,
    rows,
    rule_failures: failures = {},
    delivered_to: delivered,
  } = sidecar.penstock ?? {};
  const time = (entry: (typeof history)[number] | undefined): number => Date.parse(entry?.timestamp_utc ?? "");
  const ended = time(history.at(-1));
  const started = time(history.findLast((entry) => entry.status === "Validating")) || time(history.at(-2));
  const file = posix.join(settings.folder, archived);
  const directives = sidecar.processing_directives;
  const destination = textOf(directives?.load_target_destination) ?? "unknown";
  const target = settings.targets.get(textOf(directives?.load_target_type)?.toLowerCase() ?? "");
  const meant =
    target?.type === "landing"
      ? { namespace: "file", name: `${settings.folder}/landing/${destination}`.replace(/^\.\//, "") }
      : { namespace: target?.type ?? "unknown", name: destination };
  const { namespace, name } = delivered ?? meant;
  return newRecord({
    id,
    kind: "intake",
    name: destination,
    project: settings.project,
    status: status === "Loaded" ? "succeeded" : "failed",
    started_at: new Date(started).toISOString(),
    ended_at: new Date(ended).toISOString(),
    fingerprints: { code, inputs: checksum ? { [file]: checksum } : {} },
    datasets: [
      {
        namespace,
        name,
        rows: delivered ? rows : 0,
        reads: [{ namespace: "file", name: file }],
        rules: Object.entries(failures).map(([rule, failed]) => ({ name: rule, failed })),
        tags: {},
      },
    ],
    errors: error ? [error] : [],
    tags: tagsOf(sidecar),
    intake: {
      job_id: textOf(sidecar.job_id) ?? "",
      status,
      original_name: textOf(sidecar.source_filename_original),
      archived_as: file,
      landed_as: delivered?.file && posix.join(delivered.name, delivered.file),
      ruleset: textOf(directives?.validation_ruleset_id),
    },
  });
}
