// LHP's commands for things that Penstock does another way, or not at all. Scripts that call them keep working.
import type { Command } from "commander";
import { print } from "../session.js";

const ANSWERS = {
  web: "Penstock has no web editor: `penstock docs` builds a site of the project, and `penstock lsp` serves your own editor.",
  skill: "Penstock installs no assistant files: give your assistant its docs/ folder and `penstock validate --json`.",
  telemetry: "Penstock collects nothing and reports to no one, so there is no telemetry to turn on or off.",
};

export default function (program: Command): void {
  for (const [name, answer] of Object.entries(ANSWERS)) {
    program
      .command(name, { hidden: true })
      .description(answer)
      .allowUnknownOption()
      .allowExcessArguments()
      .action(() => print(answer));
  }
}
