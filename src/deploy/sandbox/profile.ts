// A developer's .lhp/profile.yaml, under the team's policy in lhp.yaml.
import { report } from "../../diagnostics/diagnostic.js";
import { type Span, within } from "../../diagnostics/span.js";
import { quoteAll } from "../../diagnostics/suggest.js";
import type { Project } from "../../expand/project.js";
import { exists, once, type Reader, readDocument } from "../../project/reader.js";
import { check } from "../../schema/check.js";
import * as valid from "../../schema/validators.generated.js";

export const PROFILE = ".lhp/profile.yaml";

export interface Profile {
  /** A table's name in the sandbox, with `{table}` for its shared one. */
  readonly pattern: string;
  /** Names and patterns. */
  readonly pipelines: readonly string[];
  readonly span: Span;
}

/** Undefined, with a diagnostic, if the pattern is unusable. */
export function tablePattern(reader: Reader, project: Project): string | undefined {
  const pattern = project.config.sandbox?.table_pattern ?? "{namespace}_{table}";
  const hasBoth = pattern.includes("{namespace}") && pattern.includes("{table}");
  if (hasBoth && /^(\w|\{namespace\}|\{table\})+$/.test(pattern)) return pattern;
  const span = within(project.configSpan, "sandbox", "table_pattern");
  return report(reader, "invalid-value", span, `\`table_pattern\` cannot be \`${pattern}\``, {
    hint: "use `{namespace}` and `{table}`, both, with only letters, digits and `_` around them",
  });
}

export function readProfile(reader: Reader, project: Project): Profile | undefined {
  const { environment } = project.options;
  return once(reader, `sandbox-profile:${environment}`, (inner) => {
    const allowed = project.config.sandbox?.allowed_envs;
    if (allowed && !allowed.includes(environment)) {
      const span = within(project.configSpan, "sandbox", "allowed_envs");
      const hint = `it is allowed in ${quoteAll(allowed)}`;
      return report(inner, "sandbox-refused", span, `\`--sandbox\` is not allowed in \`${environment}\``, { hint });
    }
    if (!exists(inner, PROFILE)) {
      return report(inner, "sandbox-refused", undefined, `\`--sandbox\` needs your own ${PROFILE}`, {
        hint: "write `sandbox: {namespace: YOUR_NAME, pipelines: [PIPELINE]}` in it",
      });
    }
    const document = readDocument(inner, PROFILE);
    const own = document && check(inner, valid.sandboxProfile, document.value, document.span)?.sandbox;
    const pattern = tablePattern(inner, project)?.replaceAll("{namespace}", own?.namespace ?? "");
    if (!own || !pattern) return undefined;
    return { pattern, pipelines: own.pipelines, span: within(document.span, "sandbox") };
  });
}
