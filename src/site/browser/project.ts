// The page's data, with numbers turned into references.
import { type DatasetEntry, type Index, type Kind, PARTS_PER_PACK, type PipelineEntry } from "../types.js";

const textOf = (id: string): string => document.getElementById(id)?.textContent ?? "";

export const index: Index = JSON.parse(textOf("index"));

export interface Linked<T> {
  readonly upstream: T[];
  readonly downstream: T[];
}

export interface Pipeline extends PipelineEntry, Linked<Pipeline> {
  readonly datasets: Dataset[];
}

export interface Dataset extends DatasetEntry, Linked<Dataset> {
  readonly number: number;
  readonly owner?: Pipeline;
}

function link<T extends Linked<T> & { readonly reads: readonly number[] }>(all: T[]): T[] {
  for (const node of all) {
    for (const source of node.reads.flatMap((number) => all[number] ?? [])) {
      node.upstream.push(source);
      source.downstream.push(node);
    }
  }
  return all;
}

export const pipelines = link<Pipeline>(
  index.pipelines.map((each) => ({ ...each, upstream: [], downstream: [], datasets: [] })),
);

export const datasets = link<Dataset>(
  index.datasets.map((each, number) => ({
    ...each,
    number,
    owner: pipelines[each.pipeline ?? -1],
    upstream: [],
    downstream: [],
  })),
);
for (const dataset of datasets) dataset.owner?.datasets.push(dataset);

export const KINDS: Readonly<Record<Kind, string>> = {
  streaming_table: "Streaming table",
  materialized_view: "Materialized view",
  table: "Table",
  sink: "Sink",
  view: "View",
  temp_table: "Temporary table",
  test: "Test",
  external: "Outside table",
  files: "Files",
};

/** Only its own pipeline sees it, so it is a detail of how a table is made. */
export const isStep = ({ kind }: Dataset): boolean => kind === "view" || kind === "temp_table" || kind === "test";

/** The last part of a name or path, and what comes before it. */
export function splitName({ name }: Dataset): [short: string, place: string] {
  const [, place = "", short = name] =
    (name.includes("/") ? /^(.*)\/([^/*]+(?:\/[^/]*\*.*)?)\/?$/ : /^(.*)\.([^.]+)$/).exec(name) ?? [];
  return [short, place];
}

const packs = new Map<number, Promise<unknown[]>>();

export async function part<T>(number: number): Promise<T> {
  const pack = Math.floor(number / PARTS_PER_PACK);
  const unpacked = packs.get(pack) ?? unpack(textOf(`pack-${pack}`));
  packs.set(pack, unpacked);
  return (await unpacked)[number % PARTS_PER_PACK] as T;
}

function unpack(base64: string): Promise<unknown[]> {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}
