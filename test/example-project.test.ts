import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { dag, diskHost, generate } from "../src/index.js";
import { ROOT } from "./support/project.js";

// After a change to the compiler's output, `npm run baseline` brings generated/ up to date.
test.each(["dev", "prod"])("generated/%s is current, and the example draws no warning", async (environment) => {
  // The bundle's resources are shared by the environments, and are committed as dev leaves them.
  const result = await generate(ROOT, { environment, dryRun: true, force: true, bundle: environment === "dev" });
  expect(result).toMatchObject({ ok: true, diagnostics: [], added: [], changed: [], removed: [] });
  expect(result.unchanged).toBeGreaterThanOrEqual(5);
});

test("the example's job is current", () => {
  const options = { environment: "dev", formats: ["job"], jobFolder: "resources", jobConfig: "config/job_config.yaml" };
  const path = "resources/bike_hire_orchestration.job.yml";
  expect(dag(diskHost(ROOT), options).files).toEqual([{ path, content: readFileSync(join(ROOT, path), "utf8") }]);
});
