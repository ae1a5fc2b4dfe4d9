import { report, type Sink } from "../diagnostics/diagnostic.js";

const UTF8 = new TextDecoder("utf-8", { fatal: true });

/** A file's text, with LF line ends and no byte-order mark. */
export function decode(sink: Sink, file: string, bytes: Uint8Array): string | undefined {
  try {
    return UTF8.decode(bytes).replace(/\r\n?/g, "\n");
  } catch {
    return report(sink, "bad-encoding", { file }, `\`${file}\` is not UTF-8`, { hint: "save it as UTF-8" });
  }
}
