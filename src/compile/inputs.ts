// What a Reader records, other than files: the current value of each, and its name in words.
import { blueprintIndex } from "../expand/blueprints.js";
import { presetIndex } from "../expand/presets.js";
import type { Project } from "../expand/project.js";
import { fork, listFiles, type Reader } from "../project/reader.js";

function splitInput(input: string): [kind: string, name: string] {
  const colon = input.indexOf(":");
  return colon < 0 ? [input, ""] : [input.slice(0, colon), input.slice(colon + 1)];
}

/** Text that changes whenever the input does. A name of `*` stands for which names there are. */
export function valueOfInput(reader: Reader, { config, tokens }: Project, input: string): string {
  const [kind, name] = splitInput(input);
  const entry = (map: ReadonlyMap<string, unknown>): string =>
    JSON.stringify(name === "*" ? [...map.keys()] : (map.get(name) ?? null));
  switch (kind) {
    case "list":
      return listFiles(fork(reader), name).join("\n");
    case "token":
      return tokens.file + entry(tokens.definitions);
    case "secrets":
      return JSON.stringify([tokens.file, tokens.defaultScope, [...tokens.scopes]]);
    case "metadata": {
      const columns = new Map(Object.entries(config.operational_metadata?.columns ?? {}));
      return `${columns.size > 0}${entry(columns)}`;
    }
    case "preset":
      return entry(presetIndex(reader));
    case "blueprint":
      return entry(blueprintIndex(reader, config));
    default:
      throw new Error(`an input of an unknown kind was recorded: ${input}`);
  }
}

export function describeInput(input: string): string {
  const [kind, name] = splitInput(input);
  if (kind === "file") return name;
  if (kind === "list") return `the files in ${name}/`;
  if (kind === "secrets") return "the secret scopes";
  const noun = kind === "metadata" ? "metadata column" : kind;
  return name === "*" ? `the set of ${noun}s` : `the ${noun} \`${name}\``;
}

/** What every unit depends on. Metadata columns are tracked one by one, and some fields are only for people. */
export function sharedSettings({ config, configSpan, options }: Project): Record<string, string> {
  const { operational_metadata, version, description, author, created_date, lint, ...rest } = config;
  return { "the flags": JSON.stringify(options), "lhp.yaml": JSON.stringify([configSpan, rest]) };
}
