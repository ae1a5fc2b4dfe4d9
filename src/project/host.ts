import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import glob from "fast-glob";

/** All that a compile may know of the outside world. Paths are relative to the root, with forward slashes. */
export interface Host {
  /** The project's folder. */
  readonly root: string;
  /** Undefined if there is no such file. Throws if there is one that cannot be read. */
  read(path: string): Uint8Array | undefined;
  /** Every file below a folder, sorted, less those whose name or folder starts with a dot. */
  list(folder: string): string[];
}

const ABSENT = new Set(["ENOENT", "ENOTDIR", "EISDIR", "ENAMETOOLONG", "ERR_INVALID_ARG_VALUE"]);

export function diskHost(root: string): Host {
  return {
    root,
    read(path) {
      try {
        return readFileSync(resolve(root, path));
      } catch (error) {
        if (ABSENT.has((error as NodeJS.ErrnoException).code ?? "")) return undefined;
        throw error;
      }
    },
    list(folder) {
      const prefix = folder === "" ? "" : `${folder}/`;
      const found = glob.sync("**", { cwd: resolve(root, folder), ignore: ["**/node_modules"] });
      return found.map((path) => prefix + path).sort();
    },
  };
}

/** Files in memory, laid over another host if one is given: an editor's unsaved text, or a test. */
export function memoryHost(files: Readonly<Record<string, string | Uint8Array>>, below?: Host): Host {
  const own = new Map(Object.entries(files));
  return {
    root: below?.root ?? "/",
    read(path) {
      const content = own.get(path);
      return typeof content === "string" ? Buffer.from(content) : (content ?? below?.read(path));
    },
    list(folder) {
      const inside = [...own.keys()].filter((path) => folder === "" || path.startsWith(`${folder}/`));
      return [...new Set([...inside, ...(below?.list(folder) ?? [])])].sort();
    },
  };
}

/** The nearest folder, from `start` upwards, that holds an lhp.yaml. */
export function findRoot(start: string): string | undefined {
  for (let folder = resolve(start); ; folder = dirname(folder)) {
    if (existsSync(join(folder, "lhp.yaml"))) return folder;
    if (dirname(folder) === folder) return undefined;
  }
}
