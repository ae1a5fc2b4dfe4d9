// Lets `npm install -g git+…` work. npm builds a git dependency by running `npm install` in a temporary clone, and
// passes `--global` on to it. That install then fetches no build tools, and links the clone, which is about to be
// deleted, where the package should go. This undoes both. It is JavaScript because nothing is installed yet.
import { execSync } from "node:child_process";
import { lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { join } from "node:path";

const { _PACOTE_NO_PREPARE_: inTemporaryClone, npm_config_global, npm_config_global_prefix = "" } = process.env;

if (inTemporaryClone && npm_config_global === "true") {
  execSync("npm ci --global=false --include=dev --ignore-scripts --no-audit", { stdio: "inherit" });
  const place = join(npm_config_global_prefix, process.platform === "win32" ? "" : "lib", "node_modules", "penstock");
  if (lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink() && realpathSync(place) === realpathSync(".")) {
    unlinkSync(place);
    mkdirSync(place);
  }
}
