import { join, resolve } from "node:path";
import { redact } from "../../catalog/redact.js";
import type { Findings, TargetConfig } from "../../schema/intake.js";
import { errorCode, Refusal } from "../refusal.js";
import { checkTableName, type Database, loadTable } from "./database.js";
import { land } from "./landing.js";
import { openPostgres } from "./postgres.js";
import { openSqlite } from "./sqlite.js";
import type { Delivery, Load } from "./target.js";

/** Kept open from one file to the next. */
export type Connections = Map<TargetConfig, Database>;

export async function deliver(connections: Connections, load: Load, findings: Findings): Promise<Delivery> {
  const { target, settings } = load;
  if (target.type === "landing") return land(load, findings);
  checkTableName(load.destination);
  try {
    const path = target.path ? resolve(settings.root, target.path) : join(settings.dir, "intake.db");
    const database =
      connections.get(target) ??
      (await (target.type === "sqlite" ? openSqlite(settings.root, path) : openPostgres(target)));
    connections.set(target, database);
    return await loadTable(database, load);
  } catch (error) {
    await disconnect(connections);
    if (error instanceof Refusal) throw error;
    throw new Refusal(`${target.type}: ${redact((error as Error).message || String(errorCode(error)))}`);
  }
}

export async function disconnect(connections: Connections): Promise<void> {
  await Promise.allSettled([...connections.values()].map((database) => database.close()));
  connections.clear();
}
