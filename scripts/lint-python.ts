import { spawnSync } from "node:child_process";
import { installPythonTools, pythonTool } from "./python-tools.js";

installPythonTools();
for (const args of [["check"], ["format", "--check"]]) {
  if (spawnSync(pythonTool("ruff"), [...args, "."], { stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
