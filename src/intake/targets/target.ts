import type { Findings, TargetConfig } from "../../schema/intake.js";
import type { Claim } from "../claims.js";
import { Refusal } from "../refusal.js";
import type { Rows } from "../rules/rows.js";
import { TEXT } from "../rules/types.js";
import type { Settings } from "../settings.js";

/** One file to load. Doing it again, after a crash at any point, delivers nothing twice. */
export interface Load {
  readonly settings: Settings;
  readonly target: TargetConfig;
  readonly claim: Claim;
  readonly job: string;
  readonly name: string;
  readonly checksum: string;
  /** From the sidecar, and so not to be trusted. */
  readonly destination: string;
  readonly rows: Rows;
}

export type Delivery = Required<Pick<Findings, "rows" | "delivered_to">>;

/** The rows with the job's id as a last column, if `column` names one. */
export function withJobColumn({ rows, job }: Load, column: string | undefined): Pick<Rows, "columns" | "batches"> {
  if (column === undefined) return rows;
  if (rows.columns.some(({ name }) => name.toLowerCase() === column.toLowerCase())) {
    throw new Refusal(
      `the file has a column \`${column}\`, which is where its job's id would go; set the target's \`job_id_column\``,
    );
  }
  return {
    columns: [...rows.columns, { name: column, type: TEXT }],
    *batches() {
      for (const batch of rows.batches()) yield batch.map((cells) => [...cells, job]);
    },
  };
}
