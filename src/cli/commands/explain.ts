import type { Command } from "commander";
import { CODES, type Code } from "../../diagnostics/codes/index.js";
import { lint } from "../../diagnostics/codes/lint.js";
import { nearest } from "../../diagnostics/suggest.js";
import { LHP_CODES } from "../../dialects/lhp-codes.js";
import { EXIT } from "../exit.js";
import { type CommonFlags, defineCommand } from "../options.js";
import { print } from "../session.js";
import { style, table } from "../style.js";

const ALL = (Object.keys(CODES) as Code[]).sort();
const WIDTH = 100;

export default function (program: Command): void {
  const examples = ["explain", "explain unknown-token", "explain LHP-IO-003"];
  const command = defineCommand(program, "explain [code]", "say what a diagnostic means, or list them all", examples);
  command.action((asked: string | undefined, { json }: CommonFlags) => {
    const codes = asked === undefined ? ALL : codesFor(asked);
    if (codes.length === 0)
      command.error(`error: there is no code \`${asked}\`${advice(asked ?? "")}`, { exitCode: EXIT.usage });
    if (json) print(JSON.stringify({ ok: true, codes: codes.map(factsOf), diagnostics: [] }, null, 2));
    else print(asked === undefined ? listing() : codes.map(explanation).join("\n\n"));
  });
}

/** Takes a code as it is pasted, `error[unknown-token]:` too, and LHP's with or without its prefix. */
function codesFor(asked: string): Code[] {
  const word = (/\[(.+)\]/.exec(asked)?.[1] ?? asked).trim().replaceAll("_", "-");
  const number = word.toUpperCase().replace(/^LHP-/, "");
  const mapped = Object.hasOwn(LHP_CODES, number) ? LHP_CODES[number] : [];
  return ALL.filter(
    (code) => code === word.toLowerCase() || CODES[code].lhp === `LHP-${number}` || mapped?.includes(code),
  );
}

function advice(asked: string): string {
  const meant = nearest(asked, ALL);
  const similar = meant ? [meant] : ALL.filter((code) => asked.length > 2 && code.includes(asked.toLowerCase()));
  if (similar.length === 0) return "; `penstock explain` lists them";
  return `; did you mean ${similar.map((code) => `\`${code}\``).join(" or ")}?`;
}

function factsOf(code: Code) {
  const { severity, reason, example, fix, lhp } = CODES[code];
  return { code, severity, lint: code in lint, reason, example, fix, lhp };
}

function listing(): string {
  const rows = ALL.map((code) => [
    code,
    code in lint ? "lint" : CODES[code].severity,
    CODES[code].reason.split(/(?<=\.) /)[0] ?? "",
  ]);
  return table(["Code", "Kind", "Meaning"], rows);
}

const wrapped = (text: string): string => text.replace(new RegExp(`(?=.{${WIDTH + 1}})(.{1,${WIDTH}}) `, "g"), "$1\n");

function explanation(code: Code): string {
  const { severity, reason, example, fix, lhp, optIn } = CODES[code];
  const levels = `A rule of \`validate --lint\`${optIn ? ", off by default" : ""}. Set \`lint: {${code}: LEVEL}\` in lhp.yaml to off, warning or error, or silence one line with \`# penstock: ignore ${code}\`.`;
  return [
    style.bold(`${severity}[${code}]`) + (lhp ? ` (${lhp})` : ""),
    wrapped(reason),
    `${style.bold("Example")}\n${example.trimEnd().replace(/^/gm, "  ")}`,
    `${style.bold("Fix")}\n${wrapped(fix).replace(/^/gm, "  ")}`,
    ...(code in lint ? [wrapped(levels)] : []),
  ].join("\n\n");
}
