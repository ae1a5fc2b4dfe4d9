import { parseAllDocuments } from "yaml";
import { report, type Sink } from "../../diagnostics/diagnostic.js";
import { spanAtOffset } from "../../diagnostics/span.js";
import type { Data } from "../../model/values.js";

/** The documents of a YAML or JSON file. An empty document is null. */
export function parseDocuments(sink: Sink, file: string, text: string): Data[] | undefined {
  const documents = parseAllDocuments(text, { merge: true, prettyErrors: false });
  const [error] = documents.flatMap((document) => document.errors);
  if (error) return report(sink, "bad-syntax", spanAtOffset(file, text, error.pos[0]), error.message);
  return documents.map((document) => document.toJS() as Data);
}
