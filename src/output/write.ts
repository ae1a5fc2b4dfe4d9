// Changes the output in two steps. Every new file is first written in full to a staging folder, where a full
// disk or a kill harms nothing. Then each is renamed into place, so a reader sees the old file or the new.
import { accessSync, constants, lstatSync, mkdirSync, renameSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { posix } from "node:path";
import { report, type Sink } from "../diagnostics/diagnostic.js";
import type { OutputFile } from "../model/pipeline.js";
import { onDisk, statOf } from "./freshness.js";

export interface Changes {
  readonly write: readonly OutputFile[];
  readonly remove: readonly string[];
}

/** Whether nothing stands between the root and these files but real folders. `trusted` is the user's own choice. */
export function checkFolders(sink: Sink, root: string, paths: readonly string[], trusted?: string): boolean {
  const seen = new Set([".", "..", "/", trusted]);
  let isClear = true;
  for (const path of paths) {
    for (let folder = posix.dirname(path); !seen.has(folder); folder = posix.dirname(folder)) {
      seen.add(folder);
      const stats = statOf(onDisk(root, folder), lstatSync);
      if (!stats || stats.isDirectory()) continue;
      isClear = false;
      const what = stats.isSymbolicLink() ? "a link, which could lead anywhere" : "a file";
      report(sink, "output-in-the-way", undefined, `\`${folder}\` should be a folder for output, but is ${what}`, {
        hint: "move it away, or name another folder with -o",
      });
    }
  }
  return isClear;
}

/** False, with a diagnostic, if the changes could not be made. The caller holds the lock. */
export function applyChanges(
  sink: Sink,
  root: string,
  { write, remove }: Changes,
  onProgress?: (done: number) => void,
): boolean {
  const staging = new Map<number, string>();
  try {
    const moves = stage(root, write, staging, onProgress);
    for (const folder of new Set(remove.map((path) => posix.dirname(path))))
      accessSync(onDisk(root, folder), constants.W_OK);
    // Removing comes first, for a file system that takes `Orders.py` and `orders.py` for one file.
    for (const path of remove) rmSync(onDisk(root, path), { force: true });
    for (const [from, to] of moves) renameSync(from, to);
    for (const folder of new Set(remove.map((path) => posix.dirname(path)))) removeIfEmpty(root, folder);
    return true;
  } catch (error) {
    return reportWriteFault(sink, error) ?? false;
  } finally {
    for (const folder of staging.values()) rmSync(folder, { recursive: true, force: true });
  }
}

export function reportWriteFault(sink: Sink, error: unknown): undefined {
  const { code, message } = error as NodeJS.ErrnoException;
  if (!code?.startsWith("E") || code.startsWith("ERR_")) throw error;
  const hint = /^(ENOSPC|EDQUOT|EFBIG)$/.test(code)
    ? "free some disk space and run again"
    : "check the folder's permissions";
  return report(sink, "cannot-write", undefined, `the output cannot be written: ${message}`, { hint });
}

/** Writes the files aside, and gives the renames that put them in place. A new folder moves whole. */
function stage(
  root: string,
  files: readonly OutputFile[],
  staging: Map<number, string>,
  onProgress?: (done: number) => void,
): Map<string, string> {
  const moves = new Map<string, string>();
  const places = new Map<string, { readonly folder: string; readonly isNew: boolean }>();

  /** Where the contents of an output folder are staged. */
  function placeOf(folder: string): { readonly folder: string; readonly isNew: boolean } {
    let place = places.get(folder);
    if (place) return place;
    const real = onDisk(root, folder);
    const stats = statOf(real);
    if (stats) {
      accessSync(real, constants.W_OK);
      place = { folder: `${stagingFor(root, real, stats.dev, staging)}/${places.size}`, isNew: false };
    } else {
      const parent = placeOf(posix.dirname(folder));
      place = { folder: `${parent.folder}/${posix.basename(folder)}`, isNew: true };
      if (!parent.isNew) moves.set(place.folder, real);
    }
    mkdirSync(place.folder);
    places.set(folder, place);
    return place;
  }

  for (const [index, { path, content }] of files.entries()) {
    onProgress?.(index);
    const slash = path.lastIndexOf("/");
    const place = placeOf(slash < 0 ? "." : path.slice(0, slash));
    const staged = `${place.folder}/${path.slice(slash + 1)}`;
    writeFileSync(staged, content);
    if (!place.isNew) moves.set(staged, onDisk(root, path));
  }
  return moves;
}

/** A rename cannot cross file systems, so output on another one is staged there. */
function stagingFor(root: string, folder: string, device: number, staging: Map<number, string>): string {
  let found = staging.get(device);
  if (found === undefined) {
    found = statOf(`${root}/.lhp`)?.dev === device ? `${root}/.lhp/staging` : `${folder}/.penstock-staging`;
    staging.set(device, found);
    // A run that was killed may have left one.
    rmSync(found, { recursive: true, force: true });
    mkdirSync(found);
  }
  return found;
}

function removeIfEmpty(root: string, start: string): void {
  try {
    for (let folder = start; folder.includes("/"); folder = posix.dirname(folder)) rmdirSync(onDisk(root, folder));
  } catch {
    // It holds something else.
  }
}
