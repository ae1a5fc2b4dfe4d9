// The record of one `penstock run`.
import { randomUUID } from "node:crypto";
import type { Compilation } from "../compile/types.js";
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { buildGraph } from "../graph/build.js";
import { keyOf } from "../graph/names.js";
import type { Dataflow } from "../model/dataflow.js";
import { isMode, tagsOfDataset } from "../model/tags.js";
import type { Host } from "../project/host.js";
import { locateAll } from "../project/locate.js";
import { newReader } from "../project/reader.js";
import type { DatasetRun } from "../schema/catalog.js";
import { type Dataset, datasetsOf } from "./datasets.js";
import { fingerprint, fingerprintOfFiles } from "./fingerprint.js";
import { fingerprintInputs } from "./inputs.js";
import { localPaths, localTables } from "./paths.js";
import { newRecord, saveRecord } from "./records.js";
import { sendRecords } from "./send.js";

export interface RunFacts {
  readonly status: "succeeded" | "failed";
  readonly environment: string;
  readonly startedAt: string;
  readonly finishedAt: string;
  readonly tables: readonly {
    /** For a dataflow, the dataflow itself stands here, and `pipeline` is its name. */
    readonly dataflow?: Dataflow;
    readonly pipeline: string;
    readonly name: string;
    readonly status: string;
    readonly rowsWritten: number;
    readonly rules: readonly { readonly name: string; readonly passed: number; readonly failed: number }[];
  }[];
  readonly diagnostics: readonly Diagnostic[];
}

/** Keeps the record and sends it to the catalog, if there is one. Gives its id, and warnings about either. */
export async function recordRun(
  host: Host,
  compilation: Compilation,
  facts: RunFacts,
): Promise<{ id: string; diagnostics: Diagnostic[] }> {
  const { project, pipelines, files } = compilation;
  const reader = newReader(host);
  const all = datasetsOf(buildGraph(pipelines), pipelines);
  const localPath = project ? localPaths(reader, project) : (path: string) => path;
  const standIns = project ? localTables(reader, project) : new Map<string, string>();
  const placed = (name: string) => (name.includes("/") ? { namespace: "file", name: localPath(name) } : { name });

  const datasets = facts.tables.map(({ dataflow, pipeline, name, status, rowsWritten, rules }): DatasetRun => {
    if (dataflow) {
      const reads = dataflow.reads.map((place) =>
        place.kind === "outside" ? { namespace: place.format, name: place.name } : placed(place.name),
      );
      return { ...placed(name), status, rows: rowsWritten, reads, rules: [], tags: {} };
    }
    // Spark gives a table's name in full, where the project may leave the catalog and schema to the pipeline.
    const endings = keyOf(name)
      .split(".")
      .map((_, at, parts) => parts.slice(at).join("."));
    const dataset = endings
      .map((ending) => all.get(`${pipeline}/${ending}`) ?? all.get(ending))
      .find((each) => each?.node.pipeline === pipeline);
    return {
      name: dataset?.node.name ?? name,
      status,
      rows: rowsWritten,
      reads: dataset ? sourcesOf(dataset, all).map(placed) : [],
      rules: rules.map(({ name, passed, failed }) => ({ name, passed, failed })),
      tags: Object.fromEntries(Object.entries(tagsOfDataset(dataset?.writers ?? [])).filter(([tag]) => !isMode(tag))),
    };
  });
  const places = datasets
    .flatMap(({ reads }) => reads)
    .flatMap(({ namespace, name }) => (namespace === "file" ? name : (standIns.get(keyOf(name)) ?? [])));
  const errors = locateAll(
    host,
    facts.diagnostics.filter(({ severity }) => severity === "error"),
  );
  const record = newRecord({
    id: randomUUID(),
    kind: "run",
    name: [...new Set(facts.tables.map(({ pipeline }) => pipeline))].sort().join("+") || (project?.name ?? ""),
    project: project?.name,
    environment: facts.environment,
    status: facts.status,
    started_at: facts.startedAt,
    ended_at: facts.finishedAt,
    fingerprints: {
      code:
        files.length > 0
          ? fingerprintOfFiles(new Map(files.map(({ path, content }) => [path, fingerprint(content)])))
          : undefined,
      inputs: Object.fromEntries([...new Set(places)].flatMap((place) => fingerprintInputs(host.root, place))),
    },
    datasets,
    errors: errors.map(({ location, message }) =>
      location ? `${location.file}:${location.line ?? 1}: ${message}` : message,
    ),
    // The run's own tags are those that all its tables share.
    tags: Object.fromEntries(
      Object.entries(datasets[0]?.tags ?? {}).filter(([tag, value]) =>
        datasets.every(({ tags }) => tags[tag] === value),
      ),
    ),
  });
  saveRecord(reader, host.root, record);
  await sendRecords(reader, host.root, project?.config.openlineage, [record]);
  return { id: record.id, diagnostics: reader.diagnostics };
}

/** The tables and paths that a table reads, through any views. */
function sourcesOf(table: Dataset, all: ReadonlyMap<string, Dataset>): string[] {
  const steps = new Set([table]);
  const sources = new Set<string>();
  for (const { node, paths } of steps) {
    for (const path of paths) sources.add(path);
    for (const source of node.dependsOn.flatMap((id) => all.get(id) ?? [])) {
      if (source.node.kind === "view") steps.add(source);
      else sources.add(source.node.name);
    }
  }
  return [...sources];
}
