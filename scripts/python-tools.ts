import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const venv = join(root, ".venv");
const windows = process.platform === "win32";

/** The path of a program in the development environment, such as `python` or `ruff`. */
export function pythonTool(name: string): string {
  return join(venv, windows ? "Scripts" : "bin", name);
}

/** Installs the Python tools that the linter and the tests use as oracles, unless they are current. */
export function installPythonTools(): void {
  const requirements = join(root, "test", "requirements.txt");
  const wanted = readFileSync(requirements, "utf8");
  const stamp = join(venv, "installed.txt");
  const installed = existsSync(stamp) ? readFileSync(stamp, "utf8").split("\n") : [];
  if (wanted.split("\n").every((line) => installed.includes(line))) return;
  if (!existsSync(pythonTool("pip"))) execFileSync(windows ? "python" : "python3", ["-m", "venv", venv]);
  execFileSync(pythonTool("python"), ["-m", "pip", "install", "--quiet", "-r", requirements], { stdio: "inherit" });
  writeFileSync(stamp, wanted);
}
