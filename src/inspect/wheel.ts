// Reads a pipeline's wheel back, for `inspect-wheel`.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { unzipSync } from "fflate";
import { wheelFolder } from "../deploy/wheel.js";
import { report, type Sink } from "../diagnostics/diagnostic.js";
import { didYouMean } from "../diagnostics/suggest.js";
import { exists, listFiles, type Reader, readBytes } from "../project/reader.js";

export interface WheelModule {
  readonly path: string;
  readonly size: number;
  readonly content?: Uint8Array;
}

const MOST_BYTES = 1 << 29;

export function findWheel(reader: Reader, environment: string, pipeline: string): string | undefined {
  const output = `generated/${environment}`;
  const all = listFiles(reader, `${output}/_wheels`).filter((path) => path.endsWith(".whl"));
  const [wheel, another] = all.filter((path) => path.startsWith(`${wheelFolder(output, pipeline)}/`));
  if (another) {
    const hint = `name one by its path, such as ${wheel}`;
    return report(reader, "bad-wheel", undefined, `the pipeline \`${pipeline}\` has several wheels`, { hint });
  }
  if (wheel) return wheel;
  const otherwise = `give it \`packaging: wheel\` in its settings, and run \`penstock generate -e ${environment}\``;
  const { hint } = didYouMean(
    pipeline,
    all.map((path) => path.split("/").at(-3) ?? ""),
    otherwise,
  );
  return report(reader, "file-not-found", undefined, `the pipeline \`${pipeline}\` has no wheel in ${output}`, {
    hint,
  });
}

/** The wheel's Python files, by path. */
export function readWheel(reader: Reader, file: string, withContent: boolean): WheelModule[] | undefined {
  if (!exists(reader, file)) return report(reader, "file-not-found", undefined, `there is no file \`${file}\``);
  const bytes = readBytes(reader, file);
  if (!bytes) return undefined;
  const refuse = (why: string) => report(reader, "bad-wheel", undefined, `\`${file}\` ${why}`);
  const sizes = new Map<string, number>();
  let total = 0;
  let contents: Record<string, Uint8Array>;
  try {
    contents = unzipSync(bytes, {
      filter({ name, originalSize }) {
        sizes.set(name, originalSize);
        total += originalSize;
        return withContent && name.endsWith(".py") && total <= MOST_BYTES;
      },
    });
  } catch (error) {
    return refuse(`is not a wheel: ${(error as Error).message}`);
  }
  const paths = [...sizes.keys()].sort();
  if (!paths.some((path) => path.endsWith(".dist-info/WHEEL"))) return refuse("is a zip file, but not a wheel");
  if (total > MOST_BYTES) return refuse("unpacks to more than 512 MiB");
  const escaping = paths.find((path) => /^[/\\]|^\w:|(^|[/\\])\.\.([/\\]|$)/.test(path));
  if (escaping !== undefined) return refuse(`holds \`${escaping}\`, which leads out of its folder`);
  return paths
    .filter((path) => path.endsWith(".py"))
    .map((path) => ({ path, size: sizes.get(path) ?? 0, content: contents[path] }));
}

export function extractModules(sink: Sink, modules: readonly WheelModule[], folder: string): boolean {
  for (const { path, content = "" } of modules) {
    const target = join(folder, path);
    try {
      mkdirSync(dirname(target), { recursive: true });
      writeFileSync(target, content);
    } catch (error) {
      report(
        sink,
        "cannot-write",
        undefined,
        `\`${target}\` cannot be written (${(error as NodeJS.ErrnoException).code})`,
      );
      return false;
    }
  }
  return true;
}
