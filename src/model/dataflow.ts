import type { Span } from "../diagnostics/span.js";

/** Something that a dataflow reads or writes. */
export type DataPlace =
  | { readonly kind: "table"; readonly name: string; readonly format: string }
  | { readonly kind: "path"; readonly name: string; readonly format: string }
  /** A database, an API or users' code: nothing in the project writes it. */
  | { readonly kind: "outside"; readonly name: string; readonly format: string };

/** A batch job that is declared in DataCoolie's metadata. */
export interface Dataflow {
  readonly name: string;
  readonly file: string;
  readonly span: Span;
  readonly description?: string;
  readonly stage?: string;
  /** False also if one of its connections is not active. */
  readonly active: boolean;
  readonly group?: number;
  readonly order: number;
  readonly loadType: string;
  readonly reads: readonly DataPlace[];
  readonly writes: DataPlace;
  /** Its metadata, with tokens filled in, and its connections and hints in their places. */
  readonly definition: object;
  /** The generated Python file, from the project's root. */
  readonly job: string;
  /** The active dataflows that must end before it starts, if they run at all. There is no cycle. */
  readonly after: readonly string[];
  /** Python packages that its job imports, beyond PySpark. */
  readonly packages: readonly string[];
  /** The JDBC driver that it needs, as the word after `jdbc:`; `*` if a secret hides which. */
  readonly driver?: string;
}
