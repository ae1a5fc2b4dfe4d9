import { readdirSync } from "node:fs";
import { describe } from "vitest";
import { testExamples } from "../support/examples.js";

// A new test is a new entry in one of the YAML files beside this one.
for (const file of readdirSync(new URL(".", import.meta.url)).filter((name) => name.endsWith(".yaml"))) {
  describe(file, () => testExamples(new URL(file, import.meta.url)));
}
