// What nothing uses. One compile sees one environment and only the included files, so anything that any file
// names also counts as used: a rule that says "delete this" must not be wrong.
import { posix } from "node:path";
import { report } from "../../diagnostics/diagnostic.js";
import { keyAt } from "../../diagnostics/span.js";
import { blueprintIndex } from "../../expand/blueprints.js";
import { presetIndex } from "../../expand/presets.js";
import type { Project } from "../../expand/project.js";
import { fork, listFiles, normalisePath, type Reader, readText } from "../../project/reader.js";
import { type Written, yamlIn } from "./files.js";

const USUAL_FOLDERS = ["sql", "schemas", "expectations", "schema_transforms", "python_modules", "py_functions"];
const OWN_FOLDERS = /^(templates|presets|blueprints|substitutions|config|generated|resources|\..*)$/;
const READABLE = /(?<!\.test|\.schema)\.(sql|ddl|py|ya?ml|json)$/;

/** `read` is every input that the compile recorded. */
export function lintUnused(
  reader: Reader,
  project: Project,
  texts: readonly Written[],
  read: ReadonlySet<string>,
): void {
  const under = (...keys: string[]): Set<string> =>
    new Set(
      texts.flatMap(({ text, span }) =>
        keys.includes(`${span.path.findLast((key) => typeof key === "string")}`) ? [text] : [],
      ),
    );
  const unused = (code: "unused-preset" | "unused-template", kind: string, name: string, file: string) =>
    report(reader, code, { file }, `nothing uses the ${kind} \`${name}\``, { hint: "delete it" });

  const presets = under("presets", "extends");
  for (const [name, [file = ""]] of presetIndex(reader))
    if (!read.has(`preset:${name}`) && !presets.has(name)) unused("unused-preset", "preset", name, file);
  const blueprints = under("use_blueprint", "blueprint");
  for (const [name, [file = ""]] of blueprintIndex(reader, project.config))
    if (!blueprints.has(name)) unused("unused-template", "blueprint", name, file);
  const templates = under("use_template");
  for (const file of yamlIn(reader, "templates")) {
    const name = file.replace(/^templates\/|\.ya?ml$/g, "");
    if (!read.has(`file:${file}`) && !templates.has(name)) unused("unused-template", "template", name, file);
  }

  const files = candidates(reader, project, read);
  const unread = files.filter((file) => !read.has(`file:${file}`));
  const isNamed = namedFiles(texts);
  for (const file of unread.filter((each) => !isNamed(each) && posix.basename(each) !== "__init__.py"))
    report(reader, "unused-file", { file }, `nothing reads \`${file}\``, { hint: "delete it" });

  const everything = [...texts.map(({ text }) => text), ...unread.map((file) => readText(fork(reader), file) ?? "")];
  const mentioned = new Set(everything.flatMap((text) => [...text.matchAll(/\{(\w+)[}[]/g)].map(([, name]) => name)));
  for (const [name, { span }] of project.tokens.definitions) {
    if (span && !read.has(`token:${name}`) && !mentioned.has(name))
      report(reader, "unused-token", keyAt(span), `nothing uses the token \`${name}\``, { hint: "delete it" });
  }
}

/** Files that an action could read, in the usual folders and in those from which one was read. */
function candidates(reader: Reader, { options }: Project, read: ReadonlySet<string>): string[] {
  const used = [...read].flatMap((input) => /^file:([^/:]+)\//.exec(input)?.[1] ?? []);
  const folders = [...new Set([...USUAL_FOLDERS, ...used])].filter((folder) => !OWN_FOLDERS.test(folder));
  return folders
    .flatMap((folder) => listFiles(reader, folder))
    .filter(
      (file) =>
        READABLE.test(file) && !/^pipelines\/.*\.ya?ml$/.test(file) && !file.startsWith(`${options.outputFolder}/`),
    );
}

/** Whether some setting is a file's path, or may be in another environment. */
function namedFiles(texts: readonly Written[]): (file: string) => boolean {
  const paths = new Set<string>();
  const patterns = new Map<string, RegExp>();
  for (const { text, span } of texts) {
    if (!READABLE.test(text) || text.includes("\n")) continue;
    paths.add(normalisePath(text)).add(normalisePath(`${span.file}/../${text}`));
    const parts = normalisePath(text).split(/\$\{\w+\}/);
    const source = parts.map((part) => part.replace(/\W/g, "\\$&")).join("[^/]*");
    if (parts.length > 1 && parts.length < 5) patterns.set(source, new RegExp(`(?:^|/)${source}$`));
  }
  return (file) => paths.has(file) || [...patterns.values()].some((pattern) => pattern.test(file));
}
