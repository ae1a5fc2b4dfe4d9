import { execSync } from "node:child_process";
import { installPythonTools } from "../../scripts/python-tools.js";

// Tests drive the built command and check its output with real Python tools.
export default function setup() {
  installPythonTools();
  execSync("npm run --silent build", { stdio: "inherit" });
}
