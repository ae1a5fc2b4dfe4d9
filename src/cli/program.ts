import { Command, CommanderError } from "commander";
import { VERSION } from "../package.js";
import type { Entry } from "./commands.js";
import { EXIT } from "./exit.js";
import { ignoreOptions } from "./options.js";

/** LHP's two-letter flags, which no option parser takes. */
const LONG_FORMS: Record<string, string> = { "-pc": "--pipeline-config", "-jc": "--job-config" };

async function parse(commands: readonly Entry[], words: readonly string[]): Promise<void> {
  const program = new Command("penstock")
    .description("Compile YAML flowgroups into Lakeflow pipelines, and run them on a laptop.")
    .version(VERSION)
    .enablePositionalOptions()
    .option("-v, --verbose", "show every warning")
    .showHelpAfterError("(add --help for usage)")
    .exitOverride();
  ignoreOptions(program, "--perf", "--log-file", "--no-progress");

  // Only the command that was asked for is loaded; help and near misses need them all.
  const asked = words.find((word) => !word.startsWith("-")) ?? "";
  const named = commands.filter(({ names }) => names.includes(asked));
  for (const { group, load } of named.length > 0 ? named : commands) {
    program.commandsGroup(group);
    (await load()).default(program);
  }
  program.helpCommand("help [command]", "show a command's flags and examples");
  const args = words.map((word) => word.replace(/^-[pj]c(?==|$)/, (flag) => LONG_FORMS[flag] ?? flag));
  await program.parseAsync(args, { from: "user" });
}

/** Runs the command line, and sets the exit status. */
export function runProgram(commands: readonly Entry[]): void {
  // A reader such as `head` may close the pipe early.
  process.stdout.on("error", (error: NodeJS.ErrnoException) =>
    process.exit(error.code === "EPIPE" ? undefined : EXIT.bug),
  );

  parse(commands, process.argv.slice(2)).catch((error: unknown) => {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? EXIT.success : EXIT.usage;
      return;
    }
    const detail = error instanceof Error ? error.stack : String(error);
    process.stderr.write(
      `Penstock ${VERSION} has a bug; your project is not at fault. Please report this:\n${detail}\n`,
    );
    process.exitCode = EXIT.bug;
  });
}
