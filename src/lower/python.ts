import { report } from "../diagnostics/diagnostic.js";
import type { KeyPath } from "../diagnostics/span.js";
import { oldSpelling } from "../dialects/notices.js";
import type { PythonRef } from "../model/actions.js";
import { exists, normalisePath } from "../project/reader.js";
import { isIdentifier } from "../python/names.js";
import { at, type Context, fileAt } from "./context.js";
import { copyModule } from "./modules.js";

const DOTTED_MODULE =
  "a `module_path` that is not a file in the project is an old spelling; it is imported when the pipeline runs";

/** The function or class `name`, in the module that the setting at `path` gives. */
export function pythonRef(
  context: Context,
  written: string,
  path: KeyPath,
  name: string,
  namePath: KeyPath,
): PythonRef | undefined {
  const { reader, project } = context;
  if (!isIdentifier(name))
    return report(reader, "bad-name", at(context, ...namePath), `\`${name}\` is not a Python name`);

  const isFile = written.endsWith(".py");
  const module = normalisePath(written).replace(/\.py$/, "").replaceAll("/", ".");
  const isInstalled = isFile
    ? project.behaviour.toleratesMissingModules && !isNearby(context, written)
    : !/[/\\]/.test(written);
  if (isInstalled && module.split(".").every(isIdentifier)) {
    oldSpelling(reader, at(context, ...path), DOTTED_MODULE, "give the path of a `.py` file, which is then copied");
    return { module, name, files: [] };
  }
  const file = fileAt(context, written, ...path);
  return file === undefined
    ? undefined
    : copyModule(reader, project, { file, name, span: () => at(context, ...namePath) });
}

function isNearby({ reader, flowgroup }: Context, written: string): boolean {
  return [written, `${flowgroup.entry.file}/../${written}`].some((path) => exists(reader, normalisePath(path)));
}
