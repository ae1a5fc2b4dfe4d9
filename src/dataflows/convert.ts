import { printYaml } from "../deploy/yaml.js";
import { report } from "../diagnostics/diagnostic.js";
import { isMap } from "../model/values.js";
import { exists, type Reader } from "../project/reader.js";
import { rankOf, readMetadataFile, unwrapped } from "./documents.js";
import { printJson } from "./json.js";
import { LONGEST_CELL, writeWorkbook } from "./workbook/write.js";

/** The metadata in the file `from`, in the format that the ending of `to` names. Tokens and secrets stay as written. */
export function convertMetadata(reader: Reader, from: string, to: string): string | Uint8Array | undefined {
  for (const file of [from, to]) {
    if (rankOf(file) < 0)
      return report(reader, "invalid-value", undefined, `\`${file}\` must end in .json, .yaml or .xlsx`);
  }
  if (!exists(reader, from)) return report(reader, "file-not-found", undefined, `there is no file \`${from}\``);
  const document = readMetadataFile(reader, from);
  if (!document) return undefined;
  const { value } = document;
  if (!isMap(value)) {
    return report(reader, "invalid-value", document.span, "metadata must be a map with `connections` and `dataflows`");
  }
  if (/\.json$/i.test(to)) return `${printJson(value, "")}\n`;
  if (/\.ya?ml$/i.test(to)) return printYaml("", value);
  const inner = unwrapped(document).value;
  const { metadata: _, ...outer } = value;
  const message = `a value in \`${from}\` is longer than the ${LONGEST_CELL} characters that a cell holds`;
  return (
    writeWorkbook(inner !== value && isMap(inner) ? { ...outer, ...inner } : value) ??
    report(reader, "limit-exceeded", { file: from }, message, { hint: "move a long query to a .sql file" })
  );
}
