// `penstock docs`: one HTML file that holds its own script, styles and data.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { compileProject } from "../compile/compile.js";
import { type Diagnostic, fails } from "../diagnostics/diagnostic.js";
import { loadProject, type ProjectOptions } from "../expand/project.js";
import { GENERATED_MARK } from "../model/pipeline.js";
import { packagePath, readAsset } from "../package.js";
import type { Host } from "../project/host.js";
import { fork, newReader } from "../project/reader.js";
import { type Content, contentOf } from "./content.js";
import { type Index, PARTS_PER_PACK } from "./types.js";

export interface Site {
  /** Undefined if the project has errors. Its warnings are for `validate` to show. */
  readonly page?: { readonly html: string; readonly index: Index };
  readonly diagnostics: readonly Diagnostic[];
}

export function buildSite(host: Host, options: ProjectOptions): Site {
  const reader = newReader(host);
  const project = loadProject(reader, options);
  if (!project) return { diagnostics: reader.diagnostics };
  const compilation = compileProject(reader, project, { ...options, modelOnly: true, skipPlatformRules: true });
  const errors = compilation.diagnostics.filter((each) => fails([each]));
  if (errors.length > 0) return { diagnostics: errors };
  const own = fork(reader);
  const content = contentOf(own, project, compilation);
  return { page: { html: pageOf(content), index: content.index }, diagnostics: own.diagnostics };
}

const allowed = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

/** Users' text goes in only as JSON, which the script turns into text nodes. The policy lets nothing else run or load. */
function pageOf({ index, parts }: Content): string {
  const script = readFileSync(packagePath("dist", "site.js"), "utf8");
  const style = ["site.css", "graph.css", "content.css"]
    .map((name) => readAsset(`site/${name}`))
    .join("")
    .replaceAll("\r", "");
  const packs: string[] = [];
  for (let first = 0; first < parts.length; first += PARTS_PER_PACK) {
    const packed = gzipSync(JSON.stringify(parts.slice(first, first + PARTS_PER_PACK))).toString("base64");
    packs.push(`<script type="application/gzip" id="pack-${packs.length}">${packed}</script>`);
  }
  return `<!doctype html>
<!-- ${GENERATED_MARK}. Do not edit. -->
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${allowed(script)}; style-src ${allowed(style)}; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Penstock</title>
<link rel="icon" href="data:,">
<style>${style}</style>
<body>
<noscript>This page needs JavaScript.</noscript>
<script type="application/json" id="index">${JSON.stringify(index).replaceAll("<", "\\u003c")}</script>
${packs.join("\n")}
<script>${script}</script>
</html>
`;
}
