import { pathToFileURL } from "node:url";
import type { Command } from "commander";
import { packagePath } from "../../package.js";
import { ignoreOptions } from "../options.js";

export default function (program: Command): void {
  const command = program
    .command("lsp")
    .description("serve an editor, over standard input and output")
    .option("-e, --env <name>", "the environment to check against (default: dev, or else the first)")
    .option("--pipeline-config <file>", "pipeline settings to check too, from the project's root")
    .addHelpText("after", "\nYour editor starts this command: docs/editor.md has the set-up for VS Code and Neovim.");
  // Editors add these flags on their own.
  ignoreOptions(command, "--stdio", "--clientProcessId <id>").action(
    async ({ env, pipelineConfig }: { env?: string; pipelineConfig?: string }) => {
      const bundle = pathToFileURL(packagePath("dist", "editor.js")).href;
      const { serve }: typeof import("../../editor/server.js") = await import(bundle);
      serve({ environment: env, pipelineConfig });
    },
  );
}
