import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, tempFolder, writeFiles } from "../support/project.js";

// npm tells a script about the package that it runs for, which would mislead another npm inside it.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

function packed(folder) {
  run(ROOT, "npx", "tsc", "-p", "tsconfig.types.json");
  run(ROOT, "npm", "pack", "--ignore-scripts", "--pack-destination", folder);
  return join(
    folder,
    readdirSync(folder).find((name) => name.endsWith(".tgz")),
  );
}

test("the packed file installs, starts a project, compiles it, and has types", () => {
  const folder = tempFolder({ "package.json": '{"type": "module"}' });
  run(folder, "npm", "install", "--prefer-offline", "--no-audit", packed(folder));
  const [demo, penstock] = [join(folder, "demo"), join(folder, "node_modules/.bin/penstock")];
  mkdirSync(demo);
  run(demo, penstock, "init", "demo");
  expect(run(demo, penstock, "generate", "-e", "dev", "--strict")).toMatch(/\d+ added/);
  run(demo, penstock, "docs", "-e", "dev", "-o", "site.html");
  expect(readFileSync(join(demo, "site.html"), "utf8")).toContain("<script");
  expect(existsSync(join(folder, "node_modules/penstock/runtime/penstock_runtime/__main__.py"))).toBe(true);

  writeFiles(folder, {
    "main.ts":
      'import { compile, diskHost } from "penstock";\nconst count: string = compile(diskHost("."), { environment: "dev" }).files.length;\n',
  });
  const check = () =>
    run(
      folder,
      join(ROOT, "node_modules/.bin/tsc"),
      "--noEmit",
      "--strict",
      "--skipLibCheck",
      "--module",
      "nodenext",
      "main.ts",
    );
  expect(check).toThrow(
    expect.objectContaining({ stdout: expect.stringContaining("'number' is not assignable to type 'string'") }),
  );
});
