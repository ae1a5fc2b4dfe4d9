import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    globalSetup: ["test/support/setup.ts"],
    projects: [
      {
        test: {
          name: "compiler",
          include: ["test/**/*.test.ts"],
          exclude: ["test/**/*.slow.test.ts"],
          testTimeout: 120_000,
          isolate: false,
          maxWorkers: "100%",
        },
      },
      {
        // These start Spark, a database or a browser, so they take turns.
        test: {
          name: "slow",
          include: ["test/**/*.slow.test.ts"],
          fileParallelism: false,
          sequence: { groupOrder: 1 },
          testTimeout: 1_200_000,
          hookTimeout: 1_200_000,
        },
      },
    ],
  },
});
