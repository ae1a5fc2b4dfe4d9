import { type Command, InvalidArgumentError } from "commander";
import { formatPatch, structuredPatch } from "diff";
import { fails } from "../../diagnostics/diagnostic.js";
import { plural } from "../../diagnostics/suggest.js";
import { type Migration, migrate } from "../../migrate/index.js";
import { writeMigration } from "../../migrate/write.js";
import { decodeLoosely } from "../../project/decode.js";
import type { Host } from "../../project/host.js";
import { releaseNamed } from "../../project/versions.js";
import { defineCommand } from "../options.js";
import { inProject, type OutputFlags } from "../session.js";
import { table } from "../style.js";

interface Flags extends OutputFlags {
  readonly dryRun?: boolean;
  readonly from?: string;
}

export default function (program: Command): void {
  defineCommand(program, "migrate", "rewrite old spellings in place", ["migrate --dry-run", "migrate --from 0.7.4"])
    .option("--dry-run", "show the changes, and write nothing")
    .option("--from <version>", "the LHP release that generated your deployed code; sets compatible_with", release)
    .action((flags: Flags) =>
      // Every place that is left is listed.
      inProject({ ...flags, verbose: true }, (host) => {
        const migration = migrate(host, { from: flags.from });
        const { files, counts, environments } = migration;
        const sink = { diagnostics: [...migration.diagnostics] };
        if (fails(sink.diagnostics)) return sink;
        const changes = flags.dryRun ? patch(host, migration) : "";
        if (!flags.dryRun && !writeMigration(sink, host.root, files)) return sink;
        const data = { dryRun: flags.dryRun ?? false, files: Object.keys(files).sort(), counts, environments };
        return { ...sink, data, text: changes + summary(migration, flags) };
      }),
    );
}

function release(version: string): string {
  if (version === "none" || releaseNamed(version)) return version;
  throw new InvalidArgumentError("Name an LHP release from 0.2 to 0.9.3.");
}

function patch(host: Host, { files }: Migration): string {
  const textOf = (bytes?: Uint8Array): string => (bytes && decodeLoosely(bytes)) ?? "";
  const one = (path: string): string =>
    formatPatch(
      structuredPatch(`a/${path}`, `b/${path}`, textOf(host.read(path)), textOf(files[path]), undefined, undefined, {
        context: 2,
      }),
    );
  return Object.keys(files)
    .sort()
    .map((path) => `${one(path).replace(/^=+\n/, "")}\n`)
    .join("");
}

function summary({ files, counts, environments, diagnostics }: Migration, { dryRun, from }: Flags): string {
  const paths = Object.keys(files).sort();
  const places = diagnostics.filter(({ span }) => span).length;
  const left = places > 0 ? ` ${plural(places, "place")} left for you, listed above.` : "";
  if (paths.length === 0) return `Nothing to rewrite.${left}`;
  const same = `The generated code is the same for ${environments.join(", ")}${from ? `, given compatible_with: "${from}"` : ""}.`;
  return [
    ...(dryRun ? [] : [...paths, ""]),
    table(["Spelling", "Places"], Object.entries(counts)),
    "",
    `${dryRun ? "Would rewrite" : "Rewrote"} ${plural(paths.length, "file")}. ${same}${left}`,
  ].join("\n");
}
