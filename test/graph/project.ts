import { dag, memoryHost } from "../../src/index.js";
import { linesOf } from "../support/lines.js";
import { DEFAULT_FILES } from "../support/project.js";

/** A flowgroup that writes the materialized view `c.s.<name>` from a query. */
export const view = (pipeline, name, from, more = "") =>
  `pipeline: ${pipeline}\nflowgroup: ${name}\n${more}\nactions:\n` +
  `  - {name: w, type: write, write_target: {type: materialized_view, catalog: c, schema: s, table: ${name}, sql: "SELECT * FROM ${from}"}}\n`;

/** raw → orders → totals, and raw → stock, in the pipelines bronze, silver (two flowgroups) and gold. */
export const shop = (jobs = {}) => {
  const job = (pipeline) => (jobs[pipeline] ? `job_name: ${jobs[pipeline]}` : "");
  return {
    "pipelines/bronze/raw.yaml": view("bronze", "raw", "ext.in.feed", job("bronze")),
    "pipelines/silver/orders.yaml": view("silver", "orders", "c.s.raw", job("silver")),
    "pipelines/silver/stock.yaml": view("silver", "stock", "`C`.s.RAW", job("silver")),
    "pipelines/gold/totals.yaml": view("gold", "totals", "c.s.orders", job("gold")),
  };
};

export function dagOf(files, options = {}) {
  const host = memoryHost({ ...DEFAULT_FILES, ...files });
  const result = dag(host, { environment: "dev", outputFolder: "out", ...options });
  return {
    ...result,
    faults: linesOf(host, result.diagnostics),
    written: Object.fromEntries(result.files.map(({ path, content }) => [path, content])),
  };
}
