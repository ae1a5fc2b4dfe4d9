import { expect, test } from "vitest";
import { generate } from "../src/index.js";
import { ROOT } from "./support/project.js";

// After a change to the compiler's output, `npm run baseline` brings generated/ up to date.
test.each(["dev", "prod"])("generated/%s is current, and the example draws no warning", async (environment) => {
  // The bundle's resources are shared by the environments, and are committed as dev leaves them.
  const result = await generate(ROOT, { environment, dryRun: true, force: true, bundle: environment === "dev" });
  expect(result).toMatchObject({ ok: true, diagnostics: [], added: [], changed: [], removed: [] });
  expect(result.unchanged).toBeGreaterThanOrEqual(5);
});
