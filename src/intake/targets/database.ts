// Loads a file into a table in one transaction. The same transaction adds the job to a ledger table, so a load
// that was committed just before a crash is recognised, and not done again.
import { setImmediate } from "node:timers/promises";
import { quoteAll } from "../../diagnostics/suggest.js";
import { findName } from "../csv/layout.js";
import { Refusal, shown } from "../refusal.js";
import type { CellType } from "../rules/types.js";
import { timestamp } from "../sidecar.js";
import { type Delivery, type Load, withJobColumn } from "./target.js";

export type Cell = string | null;

/** What differs between databases. */
export interface Database {
  /** As OpenLineage names it, with no credentials. */
  readonly namespace: string;
  /** What stands before a table's name there. */
  readonly prefix: string;
  readonly longestName: number;
  /** Waits for any other load, so that the ledger and the tables cannot change under this one. */
  begin(): Promise<void>;
  query(sql: string, values?: readonly Cell[]): Promise<Record<string, unknown>[]>;
  /** Empty if there is no such table. */
  columnsOf(table: string): Promise<string[]>;
  table(name: string): string;
  placeholder(index: number): string;
  typeOf(type: CellType): string;
  valueOf(cell: string, type: CellType): string;
  close(): Promise<void>;
}

const LEDGER = "_penstock_loads";
const VALUES_PER_INSERT = 4000;

export const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export function checkTableName(destination: string): void {
  if (/^(?!sqlite_|pg_)[a-z][a-z\d_]{0,62}$/i.test(destination)) return;
  throw new Refusal(
    `the destination ${shown(destination)} is not a plain table name: use a letter, then letters, digits and \`_\``,
  );
}

/** If this throws, closing the connection rolls the load back. */
export async function loadTable(database: Database, load: Load): Promise<Delivery> {
  const { job, checksum, destination } = load;
  const ledger = database.table(LEDGER);
  await database.begin();
  if ((await database.columnsOf(LEDGER)).length === 0) {
    await database.query(
      `CREATE TABLE ${ledger} (job_id text PRIMARY KEY, destination text, checksum text, row_count bigint, loaded_at text)`,
    );
  }
  const [earlier] = await database.query(`SELECT * FROM ${ledger} WHERE job_id = ${database.placeholder(0)}`, [job]);
  if (earlier && (earlier.checksum !== checksum || earlier.destination !== destination)) {
    throw new Refusal(
      `job ${job} was loaded on ${earlier.loaded_at} with other content or another destination; upload the file as a new job`,
    );
  }
  const rows = earlier ? Number(earlier.row_count) : await insertRows(database, load);
  if (!earlier) await insert(database, ledger, 5, [job, destination, checksum, String(rows), timestamp()]);
  await database.query("COMMIT");
  return { rows, delivered_to: { namespace: database.namespace, name: database.prefix + destination } };
}

async function insertRows(database: Database, load: Load): Promise<number> {
  const { columns, batches } = withJobColumn(load, load.target.job_id_column ?? "_job_id");
  const table = database.table(load.destination);
  const long = columns.find(({ name }) => Buffer.byteLength(name) > database.longestName);
  if (long) throw new Refusal(`the column name ${shown(long.name)} is longer than the database allows`);
  let existing = await database.columnsOf(load.destination);
  if (existing.length === 0) {
    await database.query(
      `CREATE TABLE ${table} (${columns.map(({ name, type }) => `${quote(name)} ${database.typeOf(type)}`).join(", ")})`,
    );
    existing = columns.map(({ name }) => name);
  }
  const spare = existing.filter((name) => !columns.some((column) => column.name === name));
  // The job's column must not be taken for a `job_id` of the table's own.
  const names = columns.map(({ name }, at) =>
    existing.includes(name) ? name : at < columns.length - 1 ? findName(spare, name) : undefined,
  );
  // The job's column is ours, so a table that was made by hand is given it.
  const jobColumn = columns.at(-1)?.name ?? "";
  if (names.at(-1) === undefined) await database.query(`ALTER TABLE ${table} ADD COLUMN ${quote(jobColumn)} text`);
  const lacking = columns
    .slice(0, -1)
    .filter((_, at) => names[at] === undefined)
    .map(({ name }) => name);
  if (lacking.length > 0) {
    throw new Refusal(
      `the table \`${load.destination}\` has no column ${quoteAll(lacking)}; add it, or set the ruleset's \`extra_columns\` to \`drop\``,
    );
  }

  const into = `${table} (${names.map((name) => quote(name ?? jobColumn)).join(", ")})`;
  let values: Cell[] = [];
  let rows = 0;
  for (const batch of batches()) {
    for (const cells of batch) {
      columns.forEach(({ type }, at) => {
        values.push(cells[at] ? database.valueOf(cells[at], type) : null);
      });
      if (values.length < VALUES_PER_INSERT) continue;
      await insert(database, into, columns.length, values);
      values = [];
    }
    rows += batch.length;
    // A native driver frees memory only between turns of the event loop.
    await setImmediate();
  }
  if (values.length > 0) await insert(database, into, columns.length, values);
  return rows;
}

async function insert(database: Database, into: string, width: number, values: readonly Cell[]): Promise<void> {
  const marks = values.map(
    (_, at) => `${at % width === 0 ? "(" : ""}${database.placeholder(at)}${at % width === width - 1 ? ")" : ""}`,
  );
  await database.query(`INSERT INTO ${into} VALUES ${marks.join(",")}`, values);
}
