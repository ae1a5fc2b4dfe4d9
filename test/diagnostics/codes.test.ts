import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { CODES } from "../../src/diagnostics/codes/index.js";

test("no code is declared twice, or left out of the table", async () => {
  const files = readdirSync("src/diagnostics/codes").filter((name) => !["index.ts", "define.ts"].includes(name));
  const names = files.map((file) => file.replace(".ts", ""));
  const modules = await Promise.all(names.map((name) => import(`../../src/diagnostics/codes/${name}.ts`)));
  const declared = modules.flatMap((module, index) => Object.keys(module[names[index]]));
  expect(declared.sort()).toEqual(Object.keys(CODES).sort());
});
