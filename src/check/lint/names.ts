// Rules about names and descriptions.
import { posix } from "node:path";
import { report, type Sink } from "../../diagnostics/diagnostic.js";
import { keyAt, type Span, within } from "../../diagnostics/span.js";
import { findBlueprints } from "../../expand/discover.js";
import { presetIndex } from "../../expand/presets.js";
import type { Project } from "../../expand/project.js";
import { isMap } from "../../model/values.js";
import type { Reader } from "../../project/reader.js";
import { documentsOf, yamlIn } from "./files.js";

export function checkSnakeCase(sink: Sink, kind: string, name: string, span: Span): void {
  // A template's number, as in TMPL001_ingest or orders_TMPL001, is a documented convention.
  const rest = name.replace(/^TMPL\d+_|_TMPL\d+$/, "");
  if (/^[\p{Ll}\p{Lo}\p{N}_]+$/u.test(rest)) return;
  const meant = rest.replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})|[^\p{L}\p{N}_]+/gu, "_").toLowerCase();
  // A template's users each give another name, but there is one line to mend.
  const subject = span.via ? `this ${kind}'s name` : `the ${kind} \`${name}\``;
  report(sink, "snake-case", span, `${subject} is not in snake_case`, { hint: `such as \`${meant}\`` });
}

/** The names and parameters of what flowgroups share. */
export function lintShared(reader: Reader, { config, tokens }: Project): void {
  for (const [name, [file = ""]] of presetIndex(reader))
    checkSnakeCase(reader, "preset", name, { file, path: ["name"] });
  const templates = yamlIn(reader, "templates");
  for (const file of templates) checkSnakeCase(reader, "template", posix.parse(file).name, { file });
  for (const file of [...templates, ...findBlueprints(reader, config)]) {
    for (const [document, value] of documentsOf(reader, file).entries()) {
      const parameters = isMap(value) && Array.isArray(value.parameters) ? value.parameters : [];
      for (const [index, parameter] of parameters.entries()) {
        if (!isMap(parameter) || typeof parameter.name !== "string") continue;
        const span = within({ file, document }, "parameters", index, "name");
        checkSnakeCase(reader, "parameter", parameter.name, span);
        if (parameter.description) continue;
        const message = `the parameter \`${parameter.name}\` has no description`;
        report(reader, "undescribed-parameter", span, message, { hint: "add `description`" });
      }
    }
  }
  for (const [name, { span }] of tokens.definitions) {
    const hint = `such as \`${name.toUpperCase()}\``;
    if (span && name !== name.toUpperCase())
      report(reader, "token-case", keyAt(span), `the token \`${name}\` is not in capitals`, { hint });
  }
}
