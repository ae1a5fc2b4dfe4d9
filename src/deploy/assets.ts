// The fixed Python that Penstock ships is kept as real files in assets/deploy/, where it is linted and type-checked.
// Each has a docstring, imports and a block of placeholder settings, for which the printer writes the real ones.
import { readAsset } from "../package.js";
import { assign, name } from "../python/build.js";
import { printModule } from "../python/print.js";
import type { Expression, Import, Statement } from "../python/tree.js";

const HEAD = /^"""(.*?)\n?"""\n(.*?)^# Settings:.*?^# End of settings\.\n/ms;
const IMPORT = /^(?:import (\S+)|from (\S+) import (.+))$/gm;

const texts = new Map<string, string>();

export function asset(file: string): string {
  const text = texts.get(file) ?? readAsset(`deploy/${file}`).replaceAll("\r\n", "\n");
  texts.set(file, text);
  return text;
}

export function printAsset(
  file: string,
  header: string,
  settings: Readonly<Record<string, Expression>>,
  more: readonly Import[] = [],
): string {
  const text = asset(file);
  const [head = "", docstring, importLines = ""] = HEAD.exec(text) ?? [];
  const body: Statement[] = [
    ...[...importsIn(importLines), ...more].map((each): Statement => ({ kind: "import", import: each })),
    ...Object.entries(settings).map(([key, value]) => assign(name(key), value)),
  ];
  return printModule({ header, docstring, body }) + text.slice(head.length);
}

function importsIn(lines: string): Import[] {
  return [...lines.matchAll(IMPORT)].flatMap(([, whole, module = "", names = ""]): Import[] => {
    if (whole) return [{ module: whole }];
    return names.split(", ").map((each) => ({ module, name: each.split(" as ")[0], alias: each.split(" as ")[1] }));
  });
}
