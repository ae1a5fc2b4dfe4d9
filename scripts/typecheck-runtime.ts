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
const args = [
  "--config-file",
  "runtime/mypy.ini",
  "--python-executable",
  runtime?.python ?? "",
  "runtime",
  "assets/dataflows",
];
process.exitCode = runtime ? (spawnSync(pythonTool("mypy"), args, { stdio: "inherit" }).status ?? 1) : 1;
