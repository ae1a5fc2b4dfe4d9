// How LHP's releases read text where Penstock keeps it as it was written.
import { parseLiteral } from "../jinja/index.js";
import { type Data, ExactNumber } from "../model/values.js";

/** The value that LHP made of a template's rendered text. */
export function typeFromText(text: string, rule: "from text" | "collections from text"): Data {
  const trimmed = text.trim();
  if (/^(\[.*\]|\{.*\})$/s.test(trimmed)) return parseLiteral(trimmed) ?? text;
  if (trimmed === "None") return null;
  if (rule === "collections from text") return text;
  if (/^(true|false)$/i.test(trimmed)) return trimmed.toLowerCase() === "true";
  if (!/^-?\d+$/.test(trimmed)) return text;
  return Number.isSafeInteger(Number(trimmed)) ? Number(trimmed) : new ExactNumber(BigInt(trimmed).toString());
}

const ESCAPES: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v", "\n": "" };

/** What Python made of a text that was pasted between quotes. */
export function readPythonEscapes(text: string): string {
  return text.replace(/\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|[0-7]{1,3}|[abfnrtv\n\\'"])/g, (_, code: string) => {
    if (/^[xu]/.test(code)) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
    return /^\d/.test(code) ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code);
  });
}
