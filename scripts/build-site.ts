import { build } from "esbuild";

/** The script of `penstock docs`. It is a file of its own, which is copied into each site. */
export async function buildSiteScript(): Promise<void> {
  await build({
    entryPoints: { site: "src/site/browser/main.ts" },
    outdir: "dist",
    bundle: true,
    minify: true,
    platform: "browser",
    target: "es2022",
  });
}
