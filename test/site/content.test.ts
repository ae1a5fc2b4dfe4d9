import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { diskHost } from "../../src/project/host.js";
import { buildSite } from "../../src/site/index.js";
import { penstock, tempProject } from "../support/project.js";
import { SHOP } from "./project.js";

/** All that a reader could get out of the file. */
function everythingIn(files: Record<string, string>) {
  const { page, diagnostics } = buildSite(diskHost(tempProject(files)), { environment: "dev" });
  expect(diagnostics).toEqual([]);
  const packs = [...(page?.html ?? "").matchAll(/id="pack-\d+">([^<]*)/g)];
  const parts = packs.flatMap(([, text = ""]) => JSON.parse(gunzipSync(Buffer.from(text, "base64")).toString()));
  return [
    JSON.stringify(page?.index),
    ...parts.map((part) => (typeof part === "string" ? part : JSON.stringify(part))),
  ].join("\n");
}

const jdbc = (lines: string, more = "") => `pipeline: p
flowgroup: f
${more}
actions:
  - name: load
    type: load
    target: v
    source:
      type: jdbc
      url: jdbc:postgresql://db/shop
      table: orders
${lines.replace(/^/gm, "      ")}
  - {name: write, type: write, source: v, write_target: {type: materialized_view, table: a.b.c}}
`;

test.each<[string, string, Record<string, string>?]>([
  ["a plain value", jdbc("password: Zq9x")],
  ["quotes and escapes", jdbc(`password: "a\\"Zq9x\\\\ 'b'"`)],
  ["a block", jdbc("options:\n  private_key: |\n    first line\n    Zq9x")],
  ["a map in braces", jdbc("options: {fetchsize: 1, accessToken: Zq9x}")],
  ["a storage key", jdbc("options:\n  fs.azure.account.key.acme.dfs.core.windows.net: Zq9x")],
  ["a URL", jdbc("").replace("//db/shop", "//me:Zq9x@db/shop?password=Zq9x")],
  ["a comment", jdbc("# password: Zq9x")],
  ["a variable", jdbc('password: "%{word}"', "variables: {word: Zq9x-long}")],
  ["a token", jdbc("password: ${word}"), { "substitutions/dev.yaml": "dev: {word: Zq9x}" }],
  [
    "a token in a query",
    jdbc("").replace("table: orders", "query: SELECT '${api_key}'"),
    { "substitutions/dev.yaml": "dev: {api_key: Zq9x-long}" },
  ],
  [
    "a module",
    jdbc("").replace(/type: jdbc.*orders/s, "type: python\n      module_path: code/orders.py"),
    {
      "code/orders.py":
        'TOKEN = "Zq9x"\ndef get_df(spark, parameters):\n    return spark.read.option("password", "Zq9x").load()\n',
    },
  ],
])("a credential in %s does not appear", (_, flowgroup, files) => {
  const text = everythingIn({ "pipelines/f.yaml": flowgroup, ...files });
  expect(text).toContain("***");
  expect(text).toContain("def v()");
  expect(text).not.toContain("Zq9x");
});

test("references to secrets are not credentials, and stay", () => {
  const text = everythingIn({ "pipelines/f.yaml": jdbc("password: ${secret:db/login}") });
  expect(text).toContain("password: ${secret:db/login}");
  expect(text).toContain('dbutils.secrets.get(scope="db", key="login")');
  expect(text).not.toContain("***");
});

test("the command replaces its own site, but no other file, and writes nothing for a project with errors", () => {
  const root = tempProject({ ...SHOP, "public/mine.html": "<p>Mine</p>" });
  for (const _ of ["new", "again"])
    expect(penstock(root, "docs -o public").stdout).toContain("Wrote public/index.html");
  expect(penstock(root, "docs -o public/mine.html")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("output-in-the-way"),
  });
  expect(readFileSync(join(root, "public/mine.html"), "utf8")).toBe("<p>Mine</p>");

  const broken = tempProject({ "pipelines/f.yaml": "pipeline: [" });
  expect(penstock(broken, "docs")).toMatchObject({ status: 1, stderr: expect.stringContaining("pipelines/f.yaml:1") });
  expect(existsSync(join(broken, ".lhp/docs"))).toBe(false);
});
