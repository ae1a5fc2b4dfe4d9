import lt from "semver/functions/lt.js";
import { report } from "../diagnostics/diagnostic.js";
import { type Span, within } from "../diagnostics/span.js";
import { type Behaviour, behaviourOf } from "../dialects/behaviour.js";
import { settleMetadataTargets } from "../dialects/slips.js";
import { exists, type Reader, readDocument } from "../project/reader.js";
import { newestAdmitted, releaseNamed } from "../project/versions.js";
import { check } from "../schema/check.js";
import type { ProjectConfig } from "../schema/project.js";
import * as valid from "../schema/validators.generated.js";
import { loadTokens, type Tokens } from "./substitutions.js";

/** What a compile is asked for. Paths are relative to the project's root. */
export interface ProjectOptions {
  /** Names a file in substitutions/. */
  readonly environment: string;
  /** By default `generated/<environment>`. */
  readonly outputFolder?: string;
  readonly includeTests?: boolean;
  /** Write bundle resources if the project has a databricks.yml. By default true. */
  readonly bundle?: boolean;
  readonly pipelineConfig?: string;
  readonly sandbox?: boolean;
}

/** What every flowgroup shares. */
export interface Project {
  readonly name: string;
  /** lhp.yaml, checked, with its tokens not yet filled in. */
  readonly config: ProjectConfig;
  readonly configSpan: Span;
  /** Here `bundle` is true only if there is a databricks.yml. */
  readonly options: Required<Omit<ProjectOptions, "pipelineConfig">> & Pick<ProjectOptions, "pipelineConfig">;
  readonly tokens: Tokens;
  readonly behaviour: Behaviour;
}

/** lhp.yaml alone, for commands that need no environment. */
export function loadConfig(reader: Reader): Pick<Project, "name" | "config" | "configSpan" | "behaviour"> | undefined {
  if (!exists(reader, "lhp.yaml")) return report(reader, "no-project", undefined, "there is no lhp.yaml here");
  const document = readDocument(reader, "lhp.yaml");
  if (document) settleMetadataTargets(reader, document.value, document.span);
  const config = document && check(reader, valid.project, document.value, document.span);
  if (!config) return undefined;

  const stated = config.compatible_with;
  const release = stated === undefined || stated === "none" ? stated : releaseNamed(stated);
  if (release === undefined && stated !== undefined) {
    const span = within(document.span, "compatible_with");
    return report(reader, "invalid-value", span, `\`${stated}\` is not an LHP release from 0.2 to 0.9.3`, {
      hint: 'name the release that generated your deployed code, such as "0.9.3", or write `none`',
    });
  }
  const pinned = config.required_lhp_version && newestAdmitted(config.required_lhp_version);
  const behaviour = behaviourOf(release, pinned ? lt(pinned, "0.8.2") : false);
  return { name: config.name ?? "unnamed_project", config, configSpan: document.span, behaviour };
}

/** Undefined, with a diagnostic, if lhp.yaml or the environment's tokens cannot be used. */
export function loadProject(reader: Reader, options: ProjectOptions): Project | undefined {
  const loaded = loadConfig(reader);
  const { environment, includeTests = false, sandbox = false, pipelineConfig } = options;
  const tokens = loaded && loadTokens(reader, environment, loaded.behaviour);
  if (!loaded || !tokens) return undefined;
  const outputFolder = options.outputFolder ?? `generated/${environment}`;
  const bundle = options.bundle !== false && exists(reader, "databricks.yml");
  return { ...loaded, tokens, options: { environment, outputFolder, includeTests, bundle, pipelineConfig, sandbox } };
}
