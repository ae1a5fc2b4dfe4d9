import { readFileSync } from "node:fs";
import { join } from "node:path";
import { compile } from "../../src/compile/compile.js";
import { type Host, memoryHost } from "../../src/project/host.js";
import { locateAll } from "../../src/project/locate.js";
import { DEFAULT_FILES, ROOT } from "../support/project.js";

export const connection = (name: string, format: string, configure = {}, more = {}) => ({
  name,
  format,
  configure,
  ...more,
});

export const CONNECTIONS = [
  ...["csv", "json", "jsonl", "parquet", "avro", "excel"].map((format) =>
    connection(format, format, { base_path: "in" }),
  ),
  connection("out", "jsonl", { base_path: "out" }),
  connection("lake", "delta", { base_path: "lake" }),
];

/** A dataflow that copies the CSV folder of its name to out/, but for what `parts` says. */
export function flow(name: string, { source = {}, destination = {}, ...rest }: Record<string, unknown> = {}) {
  return {
    name,
    stage: "main",
    source: { connection_name: "csv", table: name, ...(source as object) },
    destination: { connection_name: "out", table: name, ...(destination as object) },
    ...rest,
  };
}

export const metadata = (dataflows: object[], connections: object[] = [], more = {}) => ({
  "dataflows/all.json": JSON.stringify({ connections: [...CONNECTIONS, ...connections], dataflows, ...more }, null, 2),
});

export function compileOn(host: Host) {
  const { dataflows, files, ...rest } = compile(host, { environment: "dev" });
  const diagnostics = locateAll(host, rest.diagnostics);
  const job = (name: string) => String(files.find(({ path }) => path.endsWith(`/${name}.py`))?.content);
  return { dataflows, files, diagnostics, job };
}

export const compileFiles = (files: Record<string, string | Uint8Array>) =>
  compileOn(memoryHost({ ...DEFAULT_FILES, ...files }));

export const GUIDE = readFileSync(join(ROOT, "docs/dataflows.md"), "utf8");

/** The examples under one heading of the guide, by the file name on the first line of each. */
export function guideFiles(heading: string): Record<string, string> {
  const section = GUIDE.split("\n## ").find((each) => each.startsWith(heading)) ?? "";
  return Object.fromEntries([...section.matchAll(/```\w+\n# (\S+)\n(.*?)```/gs)].map((match) => match.slice(1)));
}
