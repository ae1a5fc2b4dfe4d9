// The runtime is checked against the very PySpark that it runs on.
import { spawnSync } from "node:child_process";
import type { Sink } from "../src/diagnostics/diagnostic.js";
import { PROFILES } from "../src/spark/profiles.js";
import { setUp } from "../src/spark/setup.js";
import { installPythonTools, pythonTool } from "./python-tools.js";

installPythonTools();
const sink: Sink = { diagnostics: [] };
const runtime = await setUp(sink, PROFILES.delta, {}, console.error);
for (const { message } of sink.diagnostics) console.error(message);
for (const folders of [["runtime", "assets/dataflows"], ["assets/deploy"]]) {
  const args = ["--config-file", `${folders[0]}/mypy.ini`, "--python-executable", runtime?.python ?? "", ...folders];
  if (!runtime || spawnSync(pythonTool("mypy"), args, { stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
