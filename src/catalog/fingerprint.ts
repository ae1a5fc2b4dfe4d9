import { createHash } from "node:crypto";

export function fingerprint(content: string | Uint8Array): string {
  return `sha256:${createHash("sha256").update(content).digest("hex")}`;
}

/** One fingerprint for many files, given each one's by its path. */
export function fingerprintOfFiles(prints: ReadonlyMap<string, string>): string {
  return fingerprint(
    [...prints]
      .map(([path, print]) => `${path} ${print}\n`)
      .sort()
      .join(""),
  );
}
