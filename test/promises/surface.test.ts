import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { expect, test } from "vitest";
import { COMMANDS } from "../../src/cli/commands.js";
import * as library from "../../src/index.js";
import { penstock, ROOT } from "../support/project.js";

function usesOf(command, prefix) {
  return [command.name(), ...command.aliases()].flatMap((name) => {
    const path = `${prefix}${name}`;
    const flags = command.options.flatMap(({ short, long }) =>
      [short, long].filter(Boolean).map((flag) => `${path} ${flag}`),
    );
    return [path, ...flags, ...command.commands.flatMap((inner) => usesOf(inner, `${path} `))];
  });
}

// Scripts and programs depend on these. A line may be added to the record, and none may be taken out.
test("the exports, commands and flags are those on record", async () => {
  const program = new Command("penstock");
  for (const { load } of COMMANDS) (await load()).default(program);
  const types = [
    ...readFileSync(join(ROOT, "src/index.ts"), "utf8").matchAll(/export type \{([^}]*)\}|\btype (\w+)[, ]/g),
  ].flatMap(([, many, one]) => (one ?? many).match(/\w+/g));
  const now = [
    ...Object.keys(library).map((name) => `export ${name}`),
    ...types.map((name) => `export type ${name}`),
    ...usesOf(program, ""),
  ];
  const recorded = readFileSync(new URL("surface.txt", import.meta.url), "utf8")
    .trim()
    .split("\n");
  expect(
    recorded.filter((line) => !now.includes(line)),
    "these have gone",
  ).toEqual([]);
  await expect(`${now.sort().join("\n")}\n`, "record what is new with `npx vitest run -u surface`").toMatchFileSnapshot(
    "surface.txt",
  );
});

test("completion offers commands, flags, choices and environments", () => {
  const complete = (...words) =>
    penstock(ROOT, ["completion", "--words", "--", ...words])
      .stdout.trim()
      .split("\n");
  expect(complete("gen")).toEqual(["generate"]);
  expect(complete("generate", "--dr")).toEqual(["--dry-run"]);
  expect(complete("generate", "-e", "")).toEqual(["dev", "prod"]);
  expect(complete("diff", "--format", "s")).toEqual(["sarif"]);
  expect(complete("intake", "up")).toEqual(["upload"]);
});
