// The disk as it was last seen. An edit then costs no reads, and `refresh` says what has changed since.
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { diskHost, type Host } from "../project/host.js";

export interface RememberedDisk extends Host {
  /** Forgets what is out of date. Gives the files that changed, and each folder whose list did, with a `/`. */
  refresh(): string[];
}

export function rememberedDisk(root: string): RememberedDisk {
  const disk = diskHost(root);
  const files = new Map<string, { readonly stamp: string; readonly read: () => Uint8Array | undefined }>();
  const folders = new Map<string, string[]>();

  function stampOf(path: string): string {
    try {
      const stats = statSync(resolve(root, path), { throwIfNoEntry: false });
      return stats ? `${stats.ino} ${stats.size} ${stats.ctimeMs}` : "absent";
    } catch {
      return "unreadable";
    }
  }

  return {
    root,
    read(path) {
      const known = files.get(path);
      if (known) return known.read();
      // A file that cannot be read is watched too, and tried afresh each time.
      const stamp = stampOf(path);
      files.set(path, { stamp, read: () => disk.read(path) });
      const bytes = disk.read(path);
      files.set(path, { stamp, read: () => bytes });
      return bytes;
    },
    list(folder) {
      const paths = folders.get(folder) ?? disk.list(folder);
      folders.set(folder, paths);
      return paths;
    },
    refresh() {
      const changed = [...files].flatMap(([path, { stamp }]) => (stampOf(path) === stamp ? [] : path));
      for (const path of changed) files.delete(path);
      for (const [folder, before] of folders) {
        folders.set(folder, disk.list(folder));
        if (folders.get(folder)?.join("\n") !== before.join("\n")) changed.push(`${folder}/`);
      }
      return changed;
    },
  };
}
