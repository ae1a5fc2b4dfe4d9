// Packs the VS Code extension: `npm run vsix [FILE]`. A .vsix is a zip with two XML files beside the extension's own,
// which is too little to install Microsoft's packer and its hundreds of packages for.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { build } from "esbuild";
import { zipSync } from "fflate";
import manifest from "../editors/vscode/manifest.json" with { type: "json" };
import { VERSION } from "../src/package.js";

const { outputFiles } = await build({
  entryPoints: ["editors/vscode/extension.ts"],
  bundle: true,
  minify: true,
  write: false,
  platform: "node",
  format: "cjs",
  target: "node18",
  external: ["vscode"],
});

const XML = '<?xml version="1.0" encoding="utf-8"?>';
const types = { json: "application/json", js: "application/javascript", txt: "text/plain", vsixmanifest: "text/xml" };
const files = {
  "[Content_Types].xml": `${XML}
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
${Object.entries(types)
  .map(([ending, type]) => `  <Default Extension=".${ending}" ContentType="${type}"/>`)
  .join("\n")}
</Types>
`,
  "extension.vsixmanifest": `${XML}
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="${manifest.name}" Version="${VERSION}" Publisher="${manifest.publisher}"/>
    <DisplayName>${manifest.displayName}</DisplayName>
    <Description xml:space="preserve">${manifest.description}</Description>
    <Properties><Property Id="Microsoft.VisualStudio.Code.Engine" Value="${manifest.engines.vscode}"/></Properties>
    <License>extension/LICENSE.txt</License>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Dependencies/>
  <Assets><Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/></Assets>
</PackageManifest>
`,
  "extension/package.json": JSON.stringify({ ...manifest, version: VERSION }, null, 2),
  "extension/extension.js": outputFiles[0]?.text ?? "",
  "extension/LICENSE.txt": readFileSync("LICENSE", "utf8"),
};

const path = process.argv[2] ?? `penstock-${VERSION}.vsix`;
mkdirSync(dirname(path), { recursive: true });
writeFileSync(
  path,
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)]))),
);
console.log(`Wrote ${path}. Install it with: code --install-extension ${path}`);
