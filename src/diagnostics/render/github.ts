import type { LocatedDiagnostic } from "../location.js";
import { fullText, repositoryPath } from "./words.js";

/**
 * GitHub Actions workflow commands, one a line, which annotate a pull request.
 * @param prefix The project's folder within the repository.
 */
export function renderGithub(located: readonly LocatedDiagnostic[], prefix: string): string {
  return located.map((diagnostic) => `${command(diagnostic, prefix)}\n`).join("");
}

function command(diagnostic: LocatedDiagnostic, prefix: string): string {
  const { file, line, endLine, column, endColumn } = diagnostic.location ?? {};
  // GitHub takes columns only for an annotation on one line.
  const columns = endLine === undefined || endLine === line ? { col: column, endColumn } : {};
  const properties = { file: file && repositoryPath(prefix, file), line, endLine, ...columns, title: diagnostic.code };
  const written = Object.entries(properties)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${String(value).replace(/[%:,\p{Cc}]/gu, encodeURIComponent)}`);
  return `::${diagnostic.severity} ${written.join(",")}::${fullText(diagnostic).replace(/[%\n]/g, encodeURIComponent)}`;
}
