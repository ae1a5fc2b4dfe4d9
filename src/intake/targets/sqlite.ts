// libsql is SQLite itself, built for each platform and shipped in npm packages. It takes the operating system's
// file locks, which die with their process; the WebAssembly builds lock with a folder that outlives `kill -9`.
import { mkdirSync } from "node:fs";
import { dirname, relative } from "node:path";
import type { CellType } from "../rules/types.js";
import { type Database, quote } from "./database.js";

const WAIT_MS = 600_000;

function typeOf({ kind, sql }: CellType): string {
  if (kind === "integer" || kind === "boolean") return "INTEGER";
  // SQLite keeps 15 digits of a number, so a longer decimal stays text.
  if (kind === "decimal") return Number(/\d+/.exec(sql)?.[0]) <= 15 ? "NUMERIC" : "TEXT";
  return kind === "double" ? "REAL" : "TEXT";
}

export async function openSqlite(root: string, path: string): Promise<Database> {
  const { default: Sqlite } = await import("libsql");
  mkdirSync(dirname(path), { recursive: true });
  const connection = new Sqlite(path, { timeout: WAIT_MS });
  let last: { sql: string; statement: ReturnType<typeof connection.prepare> } | undefined;
  const query: Database["query"] = async (sql, values = []) => {
    if (last?.sql !== sql) last = { sql, statement: connection.prepare(sql) };
    if (sql.startsWith("SELECT")) return last.statement.all([...values]) as Record<string, unknown>[];
    last.statement.run([...values]);
    return [];
  };
  return {
    namespace: `sqlite:${relative(root, path).replaceAll("\\", "/")}`,
    prefix: "",
    longestName: Number.POSITIVE_INFINITY,
    begin: async () => void connection.exec("BEGIN IMMEDIATE"),
    query,
    columnsOf: async (table) =>
      (await query("SELECT name FROM pragma_table_info(?)", [table])).map(({ name }) => String(name)),
    table: quote,
    placeholder: () => "?",
    typeOf,
    valueOf: (cell, { kind }) => (kind === "boolean" ? String(Number(cell === "true")) : cell),
    async close() {
      // The connection lives on while a statement does, and so would its transaction.
      if (connection.inTransaction) connection.exec("ROLLBACK");
      connection.close();
    },
  };
}
