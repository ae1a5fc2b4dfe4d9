// Options that contradict each other, or that are useless without others.
import { report } from "../diagnostics/diagnostic.js";
import { keyAt } from "../diagnostics/span.js";
import { quoteAll } from "../diagnostics/suggest.js";
import type { ReadMode } from "../model/actions.js";
import { type Options, option, optionKey } from "../model/values.js";
import { at, type Context, conflict } from "./context.js";

const EXCLUSIVE = [
  ["readChangeFeed", "skipChangeCommits"],
  ["readChangeFeed", "versionAsOf"],
  ["readChangeFeed", "timestampAsOf"],
  ["startingVersion", "startingTimestamp"],
  ["endingVersion", "endingTimestamp"],
  ["versionAsOf", "timestampAsOf"],
] as const;

export function checkDeltaOptions(context: Context, options: Options, readMode: ReadMode): void {
  const path = (name: string) => ["source", "options", optionKey(options, name) ?? name];
  const isSet = (name: string): boolean => !/^(undefined|false)$/i.test(String(option(options, name)));
  const refuse = (name: string, message: string, hint: string) =>
    report(context.reader, "invalid-value", keyAt(at(context, ...path(name))), message, { hint });

  for (const [name, value] of Object.entries(options)) {
    if (value === null || value === "")
      refuse(name, `the option \`${name}\` is empty`, "give it a value, or delete it");
  }
  const severity = context.project.behaviour.toleratesClashingDeltaOptions ? "warning" : "error";
  for (const [first, second] of EXCLUSIVE)
    if (isSet(first) && isSet(second)) conflict(context, path(first), path(second), { severity });
  for (const name of readMode === "stream" ? ["endingVersion", "endingTimestamp"].filter(isSet) : []) {
    refuse(name, `\`${name}\` is for a batch read, and this is a stream`, "delete it, or write `readMode: batch`");
  }
  if (readMode === "batch" && isSet("readChangeFeed") && !isSet("startingVersion") && !isSet("startingTimestamp")) {
    const hint = "add `startingVersion` or `startingTimestamp`, or write `readMode: stream`";
    refuse("readChangeFeed", "a batch read with `readChangeFeed` needs somewhere to start", hint);
  }
}

const MECHANISM = "kafka.sasl.mechanism";
const SASL = ["kafka.security.protocol", "kafka.sasl.jaas.config"];
const NEEDED = new Map([
  ["AWS_MSK_IAM", [...SASL, "kafka.sasl.client.callback.handler.class"]],
  ["OAUTHBEARER", [...SASL, "kafka.sasl.oauthbearer.token.endpoint.url", "kafka.sasl.login.callback.handler.class"]],
]);

export function checkKafkaSignIn(context: Context, options: Options, section: "source" | "write_target"): void {
  const mechanism = String(options[MECHANISM]);
  const absent = NEEDED.get(mechanism)?.filter((name) => !(name in options)) ?? [];
  if (absent.length === 0) return;
  report(
    context.reader,
    "missing-field",
    at(context, section, "options", MECHANISM),
    `signing in with ${mechanism} also needs ${quoteAll(absent)}`,
    {
      hint: "add them under `options`",
      // LHP's own Event Hubs sink example gives fewer.
      severity: section === "source" ? "error" : "warning",
    },
  );
}
