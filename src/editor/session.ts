// One project as the editor has it: unsaved text over the disk, and what the compiler last made of that.
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { loadProject, type Project } from "../expand/project.js";
import { listEnvironments } from "../expand/substitutions.js";
import type { Flowgroup } from "../model/pipeline.js";
import { type Host, memoryHost } from "../project/host.js";
import { newReader } from "../project/reader.js";
import { type RememberedDisk, rememberedDisk } from "./disk.js";
import { advance, newProgress, type Progress } from "./incremental.js";
import { readSource, type Source } from "./source.js";

export interface Settings {
  /** By default `dev`, or the first that the project has. */
  readonly environment?: string;
  readonly pipelineConfig?: string;
}

export interface Session {
  readonly disk: RememberedDisk;
  /** The text of each open file. */
  readonly open: Map<string, string>;
  /** What has changed since the last pass. */
  readonly edited: Set<string>;
  readonly sources: Map<string, Source>;
  readonly progress: Progress;
  /** By file. While a file is half typed, it keeps the flowgroups that it last had. */
  readonly flowgroups: Map<string, readonly Flowgroup[]>;
  host: Host;
  settings: Settings;
  /** As it was when it could last be read. */
  project?: Project;
  diagnostics: readonly Diagnostic[];
}

export function newSession(root: string, settings: Settings): Session {
  const disk = rememberedDisk(root);
  return {
    disk,
    host: disk,
    settings,
    open: new Map(),
    edited: new Set(["lhp.yaml"]),
    sources: new Map(),
    progress: newProgress(),
    flowgroups: new Map(),
    diagnostics: [],
  };
}

/** Sets a file's unsaved text, or with none goes back to the disk. */
export function setText(session: Session, path: string, text: string | undefined): void {
  if (text === undefined) session.open.delete(path);
  else session.open.set(path, text);
  session.host = memoryHost(Object.fromEntries(session.open), session.disk);
  touch(session, [path]);
}

export function touch(session: Session, paths: readonly string[]): void {
  for (const path of paths) {
    session.edited.add(path);
    session.sources.delete(path);
  }
}

export function sourceOf(session: Session, path: string): Source {
  const source = session.sources.get(path) ?? readSource(session.host, path);
  session.sources.set(path, source);
  return source;
}

/** Does one pass of the compiler, and says whether the diagnostics are now complete. */
export function compileSome(session: Session): boolean {
  const { settings, progress, edited } = session;
  const reader = newReader(session.host);
  const environments = listEnvironments(reader);
  const environment = settings.environment || (environments.includes("dev") ? "dev" : (environments[0] ?? "dev"));
  const pipelineConfig = settings.pipelineConfig || undefined;
  const project = loadProject(reader, { environment, pipelineConfig, includeTests: true });
  if (!project) {
    session.diagnostics = reader.diagnostics;
    return true;
  }
  const work = advance(progress, reader, project, edited);
  edited.clear();
  session.project = project;
  session.diagnostics = work.diagnostics;

  const fresh = new Map<string, Flowgroup[]>();
  for (const flowgroup of work.pipelines.flatMap(({ flowgroups }) => flowgroups)) {
    if (!fresh.get(flowgroup.file)?.push(flowgroup)) fresh.set(flowgroup.file, [flowgroup]);
  }
  const rebuilt = new Set(work.pipelines.map(({ name }) => name));
  for (const [path, flowgroups] of fresh) {
    const placed = work.sources.get(path)?.pipelines ?? [];
    const kept = session.flowgroups.get(path)?.filter(({ pipeline }) => !rebuilt.has(pipeline)) ?? [];
    session.flowgroups.set(path, [...kept.filter(({ pipeline }) => placed.includes(pipeline)), ...flowgroups]);
  }
  for (const path of session.flowgroups.keys()) {
    const unit = work.sources.get(path);
    if (!unit || (unit.pipelines.length === 0 && !unit.unplaced)) session.flowgroups.delete(path);
  }
  return progress.stale.size === 0;
}

/** The flowgroups that a file declares, or else those that are made with it. */
export function flowgroupsUsing({ flowgroups, progress }: Session, path: string): readonly Flowgroup[] {
  const input = `file:${path}`;
  const users = [...(progress.work?.sources ?? [])].filter(([, unit]) => unit.inputs.includes(input));
  return flowgroups.get(path) ?? users.flatMap(([file]) => flowgroups.get(file) ?? []);
}
