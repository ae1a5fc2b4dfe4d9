import { chmodSync } from "node:fs";
import { build } from "esbuild";

await build({
  entryPoints: { penstock: "src/cli/main.ts" },
  outdir: "dist",
  bundle: true,
  platform: "node",
  format: "esm",
  target: "node20",
  mainFields: ["module", "main"],
  banner: { js: 'import { createRequire as _r } from "node:module"; const require = _r(import.meta.url);' },
});
chmodSync("dist/penstock.js", 0o755);
