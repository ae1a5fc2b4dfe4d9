// Names the process that holds a claim, and says whether it is still at work.
import { createHash } from "node:crypto";
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { errorCode } from "./refusal.js";

/** How long a worker that cannot be seen from here, on another machine for instance, may stay silent. */
export const LEASE_MS = 120_000;

function attempt(read: () => string): string {
  try {
    return read();
  } catch {
    return "";
  }
}

/** On Linux, when a live process started, which tells it from a later one with the same id. */
function startOf(pid: number): string {
  const stat = attempt(() => readFileSync(`/proc/${pid}/stat`, "utf8"));
  const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return fields[0] === "Z" || fields[0] === "X" ? "ended" : (fields[19] ?? "");
}

// Containers may share a host name, and yet not see each other's processes.
const MACHINE = createHash("sha256")
  .update(hostname() + attempt(() => readlinkSync("/proc/self/ns/pid")))
  .digest("hex")
  .slice(0, 12);

export const SELF = `${MACHINE}-${process.pid}-${startOf(process.pid)}`;

/** A wrong "yes" is safe, since a worker whose claim is taken can change nothing more. It only wastes work. */
export function isGone(owner: string, silentMs: number): boolean {
  const [machine, pid, started] = owner.split("-");
  if (machine !== MACHINE) return silentMs > LEASE_MS;
  const now = startOf(Number(pid));
  if (started && now) return now !== started;
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if (errorCode(error) === "ESRCH") return true;
  }
  return silentMs > LEASE_MS;
}
