import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PROFILES } from "../../src/spark/profiles.js";
import { setUp } from "../../src/spark/setup.js";
import { penstock, tempProject } from "../support/project.js";
import { flow, metadata } from "./support.js";

test("spark-submit runs a job, and `run --stage` goes on from its watermark", async () => {
  const root = tempProject({
    "in/orders/1.csv": "id\n1\n2",
    ...metadata([flow("orders", { source: { watermark_columns: "id" } }), flow("absent")]),
  });
  expect(penstock(root, "generate -e dev").status).toBe(0);
  const { python = "", sparkHome = "" } = (await setUp({ diagnostics: [] }, PROFILES.delta)) ?? {};
  // As a URL, the folder is reached as an object store would be.
  const job = [
    join(root, "generated/dev/_dataflows/orders.py"),
    "--watermark-base-path",
    `file://${root}/.lhp/watermarks/dev`,
  ];
  const submitted = spawnSync(
    join(sparkHome, "bin/spark-submit"),
    ["--master", "local[1]", "--conf", "spark.ui.enabled=false", ...job],
    {
      cwd: join(root, "in"),
      env: { ...process.env, SPARK_HOME: sparkHome, SPARK_LOCAL_IP: "127.0.0.1", PYSPARK_PYTHON: python },
      encoding: "utf8",
    },
  );
  expect(submitted.stdout, submitted.stderr).toContain("orders succeeded: 2 rows read, 2 written");
  expect(readdirSync(join(root, ".lhp/watermarks/dev"))).toHaveLength(1);

  const { status, stdout, stderr } = penstock(root, "run -e dev --stage main");
  expect(stdout).toMatch(/orders +skipped +0 +0 +no rows to read\nabsent +failed.*0 succeeded, 1 failed, 1 skipped\./s);
  expect(stderr).toMatch(/`absent` failed: the folder .* does not exist.*dataflows\/all.json:\d+/s);
  expect(status).toBe(1);
});
