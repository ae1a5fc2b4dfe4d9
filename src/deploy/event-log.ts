import { report } from "../diagnostics/diagnostic.js";
import { keyAt, within } from "../diagnostics/span.js";
import type { Project } from "../expand/project.js";
import type { Data } from "../model/values.js";
import type { Reader } from "../project/reader.js";
import { readProfile } from "./sandbox/profile.js";
import { configText, type Settings } from "./settings.js";
import { monitoringName } from "./settings-file.js";

export const hasEventLog = ({ config }: Project): boolean =>
  config.event_log !== undefined && config.event_log.enabled !== false;

/** The `event_log` of a pipeline's resource: the one in its settings, or else the one that lhp.yaml makes for it. */
export function eventLogOf(reader: Reader, project: Project, pipeline: string, { data }: Settings): Data | undefined {
  const own = data.event_log ?? true;
  if (own !== true) return own || undefined;
  if (!hasEventLog(project) || pipeline === monitoringName(project)) return undefined;
  const [catalog, schema, prefix = "", suffix = ""] = ["catalog", "schema", "name_prefix", "name_suffix"].map((key) =>
    configText(reader, project, "event_log", key),
  );
  if (!catalog || !schema) {
    const span = keyAt(within(project.configSpan, "event_log"));
    const hint = "add it, or set `enabled: false`";
    return report(reader, "missing-field", span, `\`event_log\` needs \`${catalog ? "schema" : "catalog"}\``, { hint });
  }
  const pattern = (project.options.sandbox && readProfile(reader, project)?.pattern) || "{table}";
  return { name: pattern.replaceAll("{table}", () => prefix + pipeline + suffix), catalog, schema };
}
