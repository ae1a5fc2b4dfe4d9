// Bundle files are read by YAML 1.2 (the Databricks CLI) and by YAML 1.1 (PyYAML, in users' scripts), so text stays
// unquoted only where both take it as text. The `yaml` package can promise that for one version at a time.
import { type Data, type DataMap, ExactNumber, isMap } from "../model/values.js";

const PLAIN = /^(?:[A-Za-z_/$]|\.\.?\/)(?:[\w./*${}@=+ -]*[\w./*${}@=+-])?$/;
const KEYWORD = /^(?:y|n|yes|no|on|off|true|false|null|e[-+]?\d+)$/i;
/** What JSON leaves as it is, but YAML forbids or reads as a line break. */
const UNPRINTABLE = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;
const LONGEST_SIMPLE_KEY = 1000;

/** A YAML document in block style, below `header` as a comment. */
export function printYaml(header: string, data: Data): string {
  const comment = header === "" ? [] : header.split(/\r\n|[\n\r\x85\u2028\u2029]/).map(commentLine);
  return `${[...comment, node(data, "")].join("\n")}\n`;
}

const commentLine = (line: string): string => `# ${line.replace(/[\p{Cc}\ufeff\ufffe\uffff]/gu, " ")}`.trimEnd();

/** The first line is not indented, so that it can follow a dash. */
function node(data: Data, indent: string): string {
  if (Array.isArray(data)) return data.map((item) => `- ${node(item, `${indent}  `)}`).join(`\n${indent}`) || "[]";
  return isMap(data) ? map(data, indent) : scalar(data);
}

function map(data: DataMap, indent: string): string {
  const inner = `${indent}  `;
  const entries = Object.entries(data).map(([name, value]) => {
    const text = scalar(name);
    const key = text.length > LONGEST_SIMPLE_KEY ? `? ${text}\n${indent}` : text;
    const nested = Array.isArray(value) ? value.length > 0 : isMap(value) && Object.keys(value).length > 0;
    return `${key}:${nested ? `\n${inner}` : " "}${node(value, inner)}`;
  });
  return entries.join(`\n${indent}`) || "{}";
}

function scalar(value: null | boolean | number | ExactNumber | string): string {
  if (typeof value === "number" || value instanceof ExactNumber) return number(String(value));
  if (typeof value !== "string") return String(value);
  if (PLAIN.test(value) && !KEYWORD.test(value)) return value;
  return JSON.stringify(value).replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function number(text: string): string {
  if (/nan/i.test(text)) return ".nan";
  if (/inf/i.test(text)) return text.startsWith("-") ? "-.inf" : ".inf";
  // YAML 1.1 takes an exponent only after a point.
  return text.replace(/^(-?\d+)e/, "$1.0e");
}
