import type { Action, Tags } from "./actions.js";
import type { Flowgroup } from "./pipeline.js";

/** What the comments above a flowgroup or an action say between tildes. */
export interface Annotation {
  /** The reserved `*-mode` tags too. Where a name stands twice, the last wins. */
  readonly tags: Tags;
  readonly comments: readonly TagComment[];
}

export interface TagComment {
  readonly file: string;
  /** Absent for a comment in SQL that is written inside YAML. */
  readonly line?: number;
  /** The text between the tildes. */
  readonly original: string;
  /** The part of it that is no tag. */
  readonly prose: string;
}

export const isMode = (name: string): boolean => name.endsWith("-mode");

/** The words of one of a flowgroup's modes, such as `print, raise`. */
export function modeOf({ annotation }: Pick<Flowgroup, "annotation">, name: "validation-mode" | "run-mode"): string[] {
  return annotation?.tags[name]?.toLowerCase().match(/[^\s,]+/g) ?? [];
}

/** False for `run-mode: no-run`. */
export const runsLocally = (flowgroup: Flowgroup): boolean => !modeOf(flowgroup, "run-mode").includes("no-run");

export interface Writer {
  readonly flowgroup: Flowgroup;
  readonly action: Action;
}

/** The writers of one dataset, ending with the one that creates it, whose word is the last. */
export function byPrecedence<T extends Writer>(writers: readonly T[]): T[] {
  const creates = ({ action }: Writer): number => Number(action.kind === "streaming_table" && action.creates);
  return writers.toSorted((a, b) => creates(a) - creates(b));
}

/** A dataset has the tags of the actions that write it, over those of their flowgroups. */
export function tagsOfDataset(writers: readonly Writer[]): Tags {
  const annotations = byPrecedence(writers).flatMap(({ flowgroup, action }) => [
    flowgroup.annotation,
    action.annotation,
  ]);
  return Object.fromEntries(annotations.flatMap((annotation) => Object.entries(annotation?.tags ?? {})));
}
