// The flags that commands share, so that one idea has one flag everywhere.
import { relative, resolve } from "node:path";
import { type Command, Option } from "commander";
import type { ProjectOptions } from "../expand/project.js";

export interface CommonFlags {
  readonly json?: boolean;
  readonly verbose?: boolean;
}

/** Starts a command that takes `--json` and `-v`, with examples under its help. */
export function defineCommand(
  program: Command,
  usage: string,
  description: string,
  examples: readonly string[],
): Command {
  return program
    .command(usage)
    .description(description)
    .option("--json", "print the result as JSON")
    .option("-v, --verbose", "show every warning")
    .addHelpText("after", `\nExamples:\n${examples.map((example) => `  penstock ${example}`).join("\n")}`)
    .hook("preAction", (command) => {
      if (program.opts().verbose) command.setOptionValue("verbose", true);
    });
}

/** `-e`. Commands that change files ask for it; the others assume `dev`. */
export function environmentOption(required = false): Option {
  const option = new Option("-e, --env <name>", "the environment: a file in substitutions/");
  return required ? option.makeOptionMandatory() : option.default("dev");
}

export interface CompileFlags extends CommonFlags {
  readonly env: string;
  readonly includeTests?: boolean;
  readonly bundle?: boolean;
  readonly pipelineConfig?: string;
  readonly sandbox?: boolean;
}

/** The flags that change what a compile produces. */
export function addCompileOptions(command: Command): Command {
  return command
    .option("--include-tests", "include the test actions")
    .option("--no-bundle", "leave bundle resources alone")
    .option("--pipeline-config <file>", "pipeline settings for the bundle (also -pc)")
    .addOption(new Option("--sandbox", "use your own table names, from .lhp/profile.yaml").conflicts("pipeline"));
}

export function projectOptions(root: string, flags: CompileFlags): ProjectOptions {
  const { env: environment, includeTests, bundle, sandbox } = flags;
  const pipelineConfig = flags.pipelineConfig && fromRoot(root, flags.pipelineConfig);
  return { environment, includeTests, bundle, sandbox, pipelineConfig };
}

/** A path from the command line, as a path from the project's root. */
export function fromRoot(root: string, path: string): string {
  return relative(root, resolve(path)).replaceAll("\\", "/") || ".";
}

/** Flags of LHP's that have no meaning here. Scripts that pass them keep working. */
export function ignoreOptions(command: Command, ...flags: string[]): Command {
  for (const flag of flags) command.addOption(new Option(flag).hideHelp());
  return command;
}

/** `-p`, which may be given several times. */
export function pipelineOption(description: string): Option {
  return new Option("-p, --pipeline <name>", description).argParser((name, names: string[] = []) => [...names, name]);
}

export function selectOption(description: string): Option {
  return new Option(
    "--select <terms...>",
    `${description}: name+, +name, a glob, path:FOLDER, changed:GIT_REF`,
  ).conflicts(["pipeline", "sandbox"]);
}

export function formatOption(): Option {
  return new Option("--format <format>", "how to show the result").choices(["text", "json", "github", "sarif"]);
}

export const LHP_RUN_FLAGS = ["--max-workers <count>", "--no-cache", "--no-progress"];
