import { spawnSync } from "node:child_process";
import type { Host } from "./host.js";

function git(root: string, args: readonly string[], input?: string): Buffer | undefined {
  const { status, stdout } = spawnSync("git", args, {
    cwd: root,
    input,
    maxBuffer: 2 ** 31,
    stdio: ["pipe", "pipe", "ignore"],
  });
  return status === 0 ? stdout : undefined;
}

/** The project as it stood in a git commit. Undefined if `ref` names none, or the folder is in no repository. */
export function gitHost(root: string, ref: string): Host | undefined {
  const commit = git(root, ["rev-parse", "--verify", "--quiet", "--end-of-options", `${ref}^{commit}`])
    ?.toString()
    .trim();
  const tree = commit && git(root, ["ls-tree", "-r", "-z", commit, "."])?.toString();
  if (tree === undefined || !commit) return undefined;
  const blobs = new Map([...tree.matchAll(/100\d+ blob (\w+)\t([^\0]+)/g)].map(([, id = "", path = ""]) => [path, id]));
  const contents = new Map<string, Uint8Array>();

  /** One process for a whole top folder, as one for each file would take minutes in a large project. */
  function fetchAround(path: string): void {
    const top = (each: string): string => each.slice(0, each.indexOf("/") + 1);
    const isText = (each: string): boolean => /\.(ya?ml|json|sql|ddl|py)$/.test(each);
    const paths = [...blobs.keys()].filter(
      (each) => each === path || (top(each) === top(path) && isText(each) && !contents.has(each)),
    );
    const output =
      git(root, ["cat-file", "--batch"], paths.map((each) => `${blobs.get(each)}\n`).join("")) ?? Buffer.alloc(0);
    let offset = 0;
    for (const each of paths) {
      const start = output.indexOf("\n", offset) + 1;
      const size = Number(output.toString("latin1", offset, start).split(" ")[2]);
      if (Number.isNaN(size)) throw new Error(`git cannot read ${each} at ${ref}`);
      contents.set(each, output.subarray(start, start + size));
      offset = start + size + 1;
    }
  }

  return {
    root,
    read(path) {
      if (blobs.has(path) && !contents.has(path)) fetchAround(path);
      return contents.get(path);
    },
    list: (folder) =>
      [...blobs.keys()]
        .filter(
          (path) => (folder === "" || path.startsWith(`${folder}/`)) && !/(^|\/)\./.test(path.slice(folder.length)),
        )
        .sort(),
  };
}
