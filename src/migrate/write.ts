import { accessSync, chmodSync, constants, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { report, type Sink } from "../diagnostics/diagnostic.js";

/**
 * Puts the new files in place. All are first written beside the old ones, so a full disk or a read-only file
 * changes nothing. A link stays a link, and a file keeps its mode.
 */
export function writeMigration(sink: Sink, root: string, files: Readonly<Record<string, Uint8Array>>): boolean {
  const staged = new Map<string, string>();
  let current = "";
  try {
    for (const [path, content] of Object.entries(files)) {
      current = path;
      const real = realpathSync(resolve(root, path));
      const aside = join(dirname(real), `.${basename(real)}.penstock`);
      accessSync(real, constants.W_OK);
      staged.set(aside, real);
      writeFileSync(aside, content);
      chmodSync(aside, statSync(real).mode);
    }
    for (const [aside, real] of staged) renameSync(aside, real);
    return true;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!code?.startsWith("E")) throw error;
    for (const aside of staged.keys()) rmSync(aside, { force: true });
    const hint = "check its permissions and the free space, and run again";
    return (
      report(sink, "cannot-write", { file: current }, `\`${current}\` cannot be written (${code})`, { hint }) ?? false
    );
  }
}
