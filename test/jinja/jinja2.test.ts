import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { generateTemplates } from "./generate.js";
import { type Case, renderBoth } from "./support.js";

function table(name: string): string[] {
  const lines = readFileSync(new URL(name, import.meta.url), "utf8").split("\n");
  return lines
    .filter((line) => line && !line.startsWith("# "))
    .map((line) => line.replaceAll("⏎", "\n").replaceAll("␍", "\r"));
}

const bothWays = (sources: string[]) =>
  sources.flatMap((source) => [false, true].map((strict): Case => [source, strict]));

test("the tables of templates agree with Jinja2, strict or not", () => {
  const [good, bad] = [table("renders.txt"), table("refused.txt")];
  const results = renderBoth(bothWays([...good, ...bad]));
  expect(results.filter(({ ours, jinja2 }) => ours !== jinja2)).toEqual([]);
  expect(results.filter(({ ours, strict }) => ours === null && !strict).map(({ source }) => source)).toEqual(bad);
});

test("generated templates agree with Jinja2", () => {
  const results = renderBoth(generateTemplates(1, 600).map((source, at): Case => [source, at % 5 === 0]));
  expect(results.filter(({ ours, jinja2 }) => ours !== jinja2)).toEqual([]);
  expect(results.filter(({ ours }) => ours !== null).length).toBeGreaterThan(450);
});
