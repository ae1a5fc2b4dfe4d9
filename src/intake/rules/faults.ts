import { plural } from "../../diagnostics/suggest.js";
import { type Fault, Refusal } from "../refusal.js";

export const FAULTS_KEPT = 100;
const FAULTS_IN_MESSAGE = 10;

/** Counts every fault and keeps the first, so that a file full of them costs no more memory than a clean one. */
export function faultList() {
  const counts = new Map<string, number>();
  const kept: Fault[] = [];
  return {
    isEmpty: (): boolean => counts.size === 0,
    add(
      row: number | undefined,
      column: string | undefined,
      rule: string,
      message: () => string,
      key = column ? `${column}.${rule}` : rule,
    ): undefined {
      const before = counts.get(key) ?? 0;
      counts.set(key, before + 1);
      if (kept.length < FAULTS_KEPT || before === 0) kept.push({ row, column, rule, message: message() });
    },
    refusal(): Refusal {
      kept.sort((a, b) => (a.row ?? 0) - (b.row ?? 0));
      const lines = kept.slice(0, FAULTS_IN_MESSAGE).map(({ row, column, rule, message }) => {
        const place = row === undefined ? "" : `row ${row}${column ? `, column \`${column}\`` : ""}: `;
        return `${place}${message} (rule \`${rule}\`)`;
      });
      const more = [...counts.values()].reduce((sum, each) => sum + each) - lines.length;
      if (more > 0) lines.push(`and ${plural(more, "more fault")}`);
      return new Refusal(lines.join("; "), kept, Object.fromEntries(counts));
    },
  };
}
