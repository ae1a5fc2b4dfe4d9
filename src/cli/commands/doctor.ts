import type { Command } from "commander";
import type { Sink } from "../../diagnostics/diagnostic.js";
import { diskHost } from "../../project/host.js";
import { findJava, findPython } from "../../spark/prerequisites.js";
import { PROFILES } from "../../spark/profiles.js";
import { cacheFolder, isSetUp, setUp } from "../../spark/setup.js";
import { type CommonFlags, defineCommand } from "../options.js";
import { note } from "../progress.js";
import { finish } from "../session.js";
import { table } from "../style.js";

export default function (program: Command): void {
  defineCommand(program, "doctor", "say what this machine lacks for running pipelines, and how to get it", [
    "doctor",
    "doctor --install",
  ])
    .option("--install", "set Spark up now, rather than at the first run")
    .action(async (flags: CommonFlags & { install?: boolean }) => {
      const sink: Sink = { diagnostics: [] };
      if (flags.install) await setUp(sink, PROFILES.delta, {}, note);
      const isWindows = process.platform === "win32";
      const checks = [
        { name: "Node", ok: true, found: process.versions.node, advice: "" },
        { name: "System", ok: !isWindows, found: process.platform, advice: isWindows ? "run Penstock in WSL" : "" },
        ...[findJava(), findPython()].map(({ name, command, version, wanted, howToGet }) => ({
          name,
          ok: command !== undefined,
          found: version ?? "none",
          advice: command ? "" : `needs ${wanted}: ${howToGet}`,
        })),
        isSetUp(PROFILES.delta)
          ? { name: "Spark", ok: true, found: PROFILES.delta.packages[0] ?? "", advice: `in ${cacheFolder()}` }
          : { name: "Spark", ok: true, found: "not yet", advice: "the first run, or --install, sets it up" },
      ];
      const failed = checks.some(({ ok }) => !ok);
      const rows = checks.map(({ name, ok, found, advice }) => [name, ok ? "ok" : "missing", found, advice]);
      const verdict = failed ? "Compiling works; `run`, `sql` and `test` need what is missing." : "Ready to run.";
      const text = `${table(["Needed", "State", "Found", "Note"], rows)}\n\n${verdict}`;
      await finish(diskHost(process.cwd()), flags, { ...sink, failed, data: { checks, cache: cacheFolder() }, text });
    });
}
