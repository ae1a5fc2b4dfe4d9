// A plan for a terminal or a pull request.
import { plural, quoteAll } from "../diagnostics/suggest.js";
import { type Change, IMPACTS, type Impact, type Plan } from "./types.js";

const HEADINGS: Readonly<Record<Impact, string>> = {
  destructive: "Destructive",
  refresh: "Needs a full refresh",
  safe: "Safe",
};
const TABLES_SHOWN = 10;

function sections({ changes }: Plan): [Impact, Change[]][] {
  const all = IMPACTS.toReversed().map((impact): [Impact, Change[]] => [
    impact,
    changes.filter((each) => each.impact === impact),
  ]);
  return all.filter(([, members]) => members.length > 0);
}

function verdict({ changes, summary, hasBaseline }: Plan, baseline: string): string {
  if (!hasBaseline) return `There is no generated code in ${baseline}, so everything is new.`;
  if (changes.length === 0) return `No changes against ${baseline}.`;
  const counts = `${summary.destructive} destructive, ${summary.refresh} needing a full refresh, ${summary.safe} safe`;
  return `${plural(changes.length, "change")} against ${baseline}: ${counts}.`;
}

/** A change's details, each with its label. */
function details({ downstream, blocked, remedy }: Change): [string, string][] {
  const rest = downstream.length > TABLES_SHOWN ? ` and ${downstream.length - TABLES_SHOWN} more` : "";
  const rows: [string, string | undefined | false][] = [
    ["downstream", downstream.length > 0 && quoteAll(downstream.slice(0, TABLES_SHOWN)) + rest],
    [
      "blocked",
      blocked.length > 0 &&
        `\`pipelines.reset.allowed\` is false on ${quoteAll(blocked)}, so a full refresh would leave the rows as they are`,
    ],
    ["remedy", remedy],
  ];
  return rows.flatMap(([label, text]) => (text ? [[label, text] as [string, string]] : []));
}

/** Names and settings are users' text, which may hold anything. */
const oneLine = (text: string): string => text.replace(/\p{Cc}+/gu, " ");

export type Paint = Readonly<Record<Impact | "strong" | "faint", (text: string) => string>>;

export function planText(plan: Plan, baseline: string, paint: Paint): string {
  const lines: string[] = [];
  for (const [impact, changes] of sections(plan)) {
    lines.push(paint[impact](`${HEADINGS[impact]} (${changes.length})`), "");
    for (const change of changes) {
      const { table, pipeline, file, message, sql } = change;
      const place = table === undefined ? "" : paint.faint(oneLine(`  in ${pipeline}${file ? `, ${file}` : ""}`));
      lines.push(`  ${paint.strong(oneLine(table ?? `pipeline ${pipeline}`))}${place}`, `    ${oneLine(message)}`);
      for (const [label, text] of details(change)) lines.push(`    ${paint.faint(`${label}:`)} ${oneLine(text)}`);
      if (sql) lines.push(`      ${oneLine(sql)}`);
      lines.push("");
    }
  }
  return [...lines, verdict(plan, baseline)].join("\n");
}

/** What is in back-quotes becomes code, and all else stays text. */
function markdown(text: string): string {
  const parts = oneLine(text).split(/(`[^`]+`)/);
  // A name may bring back-quotes of its own, which would pair up differently from ours.
  const isClear = parts.every(
    (part, index) =>
      index % 2 === 1 || (!part.includes("`") && (part !== "" || index === 0 || index === parts.length - 1)),
  );
  return parts
    .map((part, index) => (isClear && index % 2 === 1 ? part : part.replace(/[\\`*_[\]<>&|~@$]/g, "\\$&")))
    .join("");
}

export function planMarkdown(plan: Plan, baseline: string): string {
  const lines = ["## Penstock plan", "", markdown(verdict(plan, `\`${baseline}\``))];
  for (const [impact, changes] of sections(plan)) {
    lines.push("", `### ${HEADINGS[impact]} (${changes.length})`, "");
    for (const change of changes) {
      const { table, pipeline, message, sql } = change;
      const subject =
        table === undefined ? `Pipeline \`${pipeline}\`` : `\`${table.replaceAll("`", "")}\` in \`${pipeline}\``;
      lines.push(`- ${markdown(subject)}: ${markdown(message)}`);
      for (const [label, text] of details(change)) lines.push(`  - **${label}:** ${markdown(text)}`);
      if (sql) lines.push("    ```sql", `    ${oneLine(sql)}`, "    ```");
    }
  }
  return lines.join("\n");
}
