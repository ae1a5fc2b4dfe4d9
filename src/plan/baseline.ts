// The generated code on each side of a plan.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { posix, resolve } from "node:path";
import { unzipSync } from "fflate";
import { compile } from "../compile/compile.js";
import type { CompileOptions } from "../compile/types.js";
import { report, type Sink } from "../diagnostics/diagnostic.js";
import type { OutputFile } from "../model/pipeline.js";
import { diskHost, type Host } from "../project/host.js";
import type { Source } from "../python/evaluate/values.js";
import type { Code } from "./compare.js";

const isCode = (path: string): boolean => /\.(py|whl)$/.test(path);
const asText = (content: string | Uint8Array): string =>
  typeof content === "string" ? content : new TextDecoder().decode(content).replace(/\r\n?/g, "\n");

/** A wheel holds the flowgroups in a package of the pipeline's name, beside the packages of users' modules. */
function unpack(sink: Sink, { path, content }: OutputFile): Source[] {
  try {
    return Object.entries(unzipSync(Buffer.from(content), { filter: ({ name }) => name.endsWith(".py") })).map(
      ([name, bytes]) => {
        const inner = /^(custom_python_functions|test_reporting_providers)\//.test(name)
          ? name
          : name.replace(/^[^/]*\//, "");
        return { module: moduleOf(inner), file: `${path}/${name}`, text: asText(bytes) };
      },
    );
  } catch {
    return report(sink, "unreadable-baseline", { file: path }, `\`${path}\` is not a wheel`) ?? [];
  }
}

const moduleOf = (path: string): string => path.slice(0, -3).replaceAll(".", "_").replaceAll("/", ".");

/** Sorts the files below `folder` by pipeline. */
export function codeIn(sink: Sink, files: readonly OutputFile[], folder: string): Code {
  const code = new Map<string, Source[]>();
  for (const file of files) {
    const [first = "", ...rest] = posix.relative(`/${folder}`, `/${file.path}`).split("/");
    const packed = first === "_wheels" && file.path.endsWith(".whl");
    if (!packed && (first === ".." || first === "_wheels" || rest.length === 0 || !file.path.endsWith(".py"))) continue;
    const pipeline = packed ? (rest[0] ?? "") : first;
    const sources = code.get(pipeline) ?? [];
    code.set(pipeline, sources);
    if (packed) sources.push(...unpack(sink, file));
    else sources.push({ module: moduleOf(rest.join("/")), file: file.path, text: asText(file.content) });
  }
  for (const [pipeline, [only, ...others]] of code) {
    if (only && others.length === 0 && only.module.endsWith("_runner") && only.text.includes("import_module")) {
      const hint = "name a project's folder or a git ref that has no generated code, and its sources are compiled";
      report(sink, "unreadable-baseline", { file: only.file }, `the wheel that holds \`${pipeline}\` is missing`, {
        hint,
      });
    }
  }
  return code;
}

function filesIn(host: Host, folder: string): OutputFile[] {
  return host
    .list(folder)
    .filter(isCode)
    .map((path) => ({ path, content: host.read(path) ?? "" }));
}

/**
 * What is deployed: the project's own generated code, or that in a folder or a git ref. Where that holds a project
 * but no generated code, it is what those sources compile to.
 */
export function readBaseline(
  sink: Sink,
  own: Host,
  options: CompileOptions,
  folder: string,
  against?: string,
): Code | undefined {
  if (against === undefined) return codeIn(sink, filesIn(own, folder), folder);
  const path = resolve(own.root, against);
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  const host = isFolder ? diskHost(path) : gitHost(own.root, against);
  if (!host) return report(sink, "unreadable-baseline", undefined, `\`${against}\` is neither a folder nor a git ref`);
  const isProject = host.read("lhp.yaml") !== undefined;
  for (const place of isFolder && !isProject ? [folder, options.environment, ""] : [folder]) {
    const code = codeIn(sink, filesIn(host, place), place);
    if (code.size > 0) return code;
  }
  if (!isProject)
    return report(sink, "unreadable-baseline", undefined, `\`${against}\` holds no generated code and no lhp.yaml`);
  const { files, diagnostics } = compile(host, options);
  const fault = diagnostics.find((each) => each.severity === "error");
  if (!fault) return codeIn(sink, files, folder);
  const message = `\`${against}\` holds no generated code, and its sources do not compile: ${fault.message}`;
  return report(sink, "unreadable-baseline", undefined, message);
}

/** The project's folder as it is in a commit. Undefined if there is no such commit. */
function gitHost(root: string, ref: string): Host | undefined {
  const git = (args: string[], input?: string) => spawnSync("git", args, { cwd: root, input, maxBuffer: 2 ** 31 });
  const listed = git(["ls-tree", "-r", "-z", "--end-of-options", ref]);
  if (listed.status !== 0) return undefined;
  const blobs = new Map(
    [...String(listed.stdout).matchAll(/\d+ blob (\w+)\t([^\0]+)/g)].map(([, id, path = ""]) => [path, id]),
  );
  const contents = new Map<string, Uint8Array>();
  const fetch = (paths: readonly string[]): void => {
    const wanted = paths.filter((path) => blobs.has(path) && !contents.has(path));
    if (wanted.length === 0) return;
    let rest = git(["cat-file", "--batch=%(objectsize)"], wanted.map((path) => `${blobs.get(path)}\n`).join("")).stdout;
    for (const path of wanted) {
      const start = rest.indexOf("\n") + 1;
      const end = start + Number(rest.toString("latin1", 0, start));
      contents.set(path, rest.subarray(start, end));
      rest = rest.subarray(end + 1);
    }
  };
  return {
    root,
    read(path) {
      fetch([path]);
      return contents.get(path);
    },
    list(folder) {
      const paths = [...blobs.keys()].filter(
        (path) => (folder === "" || path.startsWith(`${folder}/`)) && !path.includes("/.", folder.length),
      );
      // What is listed is about to be read, and one process is far quicker than thousands.
      fetch(paths.filter((path) => /\.(py|whl|ya?ml|sql)$/.test(path)));
      return paths.sort();
    },
  };
}
