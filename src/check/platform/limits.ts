import { report, type Sink } from "../../diagnostics/diagnostic.js";
import { within } from "../../diagnostics/span.js";
import { plural } from "../../diagnostics/suggest.js";
import type { Wiring } from "./wiring.js";

const MOST_FILES = 1000;
const MOST_TABLES = 1000;

export function checkLimits(sink: Sink, { pipeline, datasets }: Wiring): void {
  const { name, flowgroups } = pipeline;
  const last = flowgroups.at(-1);
  const over = (count: number, most: number, noun: string, limit: string): void => {
    if (count <= most || !last) return;
    const message = `the pipeline \`${name}\` has ${plural(count, noun)}, and ${limit} ${plural(most, noun)}`;
    report(sink, "platform-limit", within(last.span, "pipeline"), message, { hint: "split it in two" });
  };
  const tables = datasets.filter(({ declared: { kind } }) => kind !== "view" && kind !== "sink");
  over(flowgroups.length, MOST_FILES, "source file", "Databricks takes");
  over(tables.length, MOST_TABLES, "table", "Databricks is reported to take");
}
