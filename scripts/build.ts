import { chmodSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { buildValidators } from "./build-validators.js";

/** Loaded from node_modules by the few commands that use them, so that the others do not pay to parse them. */
const EXTERNAL: string[] = ["libsql", "pg"];

buildValidators();
// This loads the validators, so it cannot be imported before they are built.
const { publishedSchemas } = await import("./published-schemas.js");
for (const [path, text] of Object.entries(publishedSchemas())) writeFileSync(path, text);

await build({
  entryPoints: { penstock: "src/cli/main.ts", index: "src/index.ts" },
  outdir: "dist",
  bundle: true,
  platform: "node",
  format: "esm",
  target: "node20",
  mainFields: ["module", "main"],
  external: EXTERNAL,
  banner: { js: 'import { createRequire as _r } from "node:module"; const require = _r(import.meta.url);' },
});
chmodSync("dist/penstock.js", 0o755);
