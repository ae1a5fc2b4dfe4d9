// Iceberg tables need a Spark of their own, and a catalog for each first part of their names.
import { join } from "node:path";
import { compileDataflows } from "../dataflows/index.js";
import type { Project } from "../expand/project.js";
import type { Dataflow } from "../model/dataflow.js";
import { fork, type Reader } from "../project/reader.js";
import { splitName } from "../sql/quote.js";
import { PROFILES } from "./profiles.js";
import type { Needs } from "./spark.js";

/** The catalog of the tables whose names have none. */
export const ICEBERG_CATALOG = "iceberg";

/** The parts of the name of each table, of this format, that the dataflows read or write. */
export function tableNames(flows: readonly Dataflow[], format: string): string[][] {
  const places = flows.flatMap(({ reads, writes }) => [...reads, writes]);
  return places.flatMap((place) => (place.kind === "table" && place.format === format ? [splitName(place.name)] : []));
}

const catalogsOf = (flows: readonly Dataflow[]): string[] =>
  tableNames(flows, "iceberg").map((parts) => (parts.length < 3 ? ICEBERG_CATALOG : (parts[0] ?? "")));

/** Keeps each catalog in the warehouse, unless `local.spark_conf` defines it. */
export function withIceberg(needs: Needs, flows: readonly Dataflow[], warehouse: string): Needs {
  const catalogs = [...new Set(catalogsOf(flows))].sort();
  if (catalogs.length === 0) return needs;
  const conf = { ...needs.conf };
  for (const catalog of catalogs) {
    const key = `spark.sql.catalog.${catalog}`;
    if (key in conf) continue;
    conf[key] = "org.apache.iceberg.spark.SparkCatalog";
    conf[`${key}.type`] = "hadoop";
    conf[`${key}.warehouse`] = join(warehouse, "iceberg", catalog.replace(/[^\w-]/g, "_"));
  }
  return { ...needs, profile: PROFILES.iceberg, conf };
}

/** The dataflows in whose Iceberg catalogs a statement may look. */
export function icebergWriters(reader: Reader, project: Project, statement: string): Dataflow[] {
  const words = new Set(statement.split(/[^\w-]+/));
  const flows = compileDataflows(fork(reader), project)?.dataflows ?? [];
  return flows.filter((flow) => catalogsOf([flow]).some((catalog) => words.has(catalog)));
}
