import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";
import { strFromU8, unzipSync } from "fflate";
import { expect, test } from "vitest";
import { VERSION } from "../../src/package.js";
import { ROOT, tempFolder } from "../support/project.js";

test("the extension packs to a .vsix that holds its code, with every command that it offers", () => {
  const path = join(tempFolder(), "penstock.vsix");
  execFileSync("npm", ["run", "--silent", "vsix", path], { cwd: ROOT });
  const files = unzipSync(readFileSync(path));
  const text = (name: string) => strFromU8(files[name] ?? new Uint8Array());
  const { version, main, contributes } = JSON.parse(text("extension/package.json"));
  expect(version).toBe(VERSION);
  expect(text("extension.vsixmanifest")).toContain(`Id="penstock" Version="${VERSION}"`);
  const code = text(`extension/${main}`);
  expect(() => new Script(code)).not.toThrow();
  for (const { command } of contributes.commands) expect(code).toContain(`registerCommand("${command}"`);
});
