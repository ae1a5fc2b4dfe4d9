import { describe } from "vitest";
import { testExamples } from "../support/examples.js";

for (const file of ["documented.yaml", "older.yaml", "compatible.yaml"]) {
  describe(file, () => testExamples(new URL(file, import.meta.url)));
}
