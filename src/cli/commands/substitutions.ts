import type { Command } from "commander";
import { loadProject } from "../../expand/project.js";
import { tokenValue } from "../../expand/tokens.js";
import { newReader } from "../../project/reader.js";
import { type CompileFlags, defineCommand, environmentOption } from "../options.js";
import { inProject } from "../session.js";
import { table } from "../style.js";

export default function (program: Command): void {
  defineCommand(program, "substitutions", "show an environment's tokens and secret scopes", ["substitutions -e prod"])
    .addOption(environmentOption())
    .action((flags: CompileFlags) =>
      inProject(flags, (host) => {
        const reader = newReader(host);
        const tokens = loadProject(reader, { environment: flags.env })?.tokens;
        if (!tokens) return reader;
        const rows = [...tokens.definitions.keys()].map((name) => [
          name,
          tokenValue(reader, tokens, name, () => tokens) ?? "",
        ]);
        return { diagnostics: reader.diagnostics, text: table(["Token", "Value"], rows) };
      }),
    );
}
