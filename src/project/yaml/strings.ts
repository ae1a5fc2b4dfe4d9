// The text of quoted, folded and block scalars, for the quick parser. Undefined means: ask the full parser.

const ESCAPES: Readonly<Record<string, string>> = {
  n: "\n",
  t: "\t",
  r: "\r",
  b: "\b",
  f: "\f",
  '"': '"',
  "/": "/",
  " ": " ",
  "\\": "\\",
};

/** One line break becomes a space, and each further one stays. */
export function foldLines(text: string): string {
  const lines = text.split("\n");
  let folded = "";
  let breaks = 0;
  for (const [index, line] of lines.entries()) {
    const last = index === lines.length - 1;
    let [start, end] = [0, line.length];
    while (index > 0 && (line[start] === " " || line[start] === "\t")) start++;
    while (!last && end > start && (line[end - 1] === " " || line[end - 1] === "\t")) end--;
    if (index > 0 && !last && start === end) {
      breaks++;
      continue;
    }
    folded += (index === 0 ? "" : "\n".repeat(breaks) || " ") + line.slice(start, end);
    breaks = 0;
  }
  return folded;
}

/** @param inner What stands between the quotes. */
export function quotedText(inner: string, double: boolean): string | undefined {
  let text = inner;
  if (text.includes("\n")) {
    if (/\n(?:---|\.\.\.)|\\[ \t\n]/.test(text)) return undefined;
    text = foldLines(text);
  }
  if (!double) return text.replaceAll("''", "'");
  if (!text.includes("\\")) return text;
  let known = true;
  text = text.replace(/\\(u[\da-fA-F]{4}|.)/gs, (_, name: string) => {
    const character = name.length > 1 ? String.fromCharCode(Number.parseInt(name.slice(1), 16)) : ESCAPES[name];
    known &&= character !== undefined;
    return character ?? "";
  });
  return known ? text : undefined;
}

/**
 * A `|` or `>` scalar whose lines start at offset `start`, and the offset of the first line after it.
 * @param parent The indentation of the map or list that holds it.
 */
export function blockText(
  text: string,
  start: number,
  parent: number,
  header: string,
): { value: string; end: number } | undefined {
  const folds = header[0] === ">";
  let value = "";
  const least = Math.max(parent + 1, 1);
  const stated = /[1-9]/.exec(header);
  let indent = stated ? least + Number(stated[0]) - 1 : -1;
  let longestBlank = 0;
  let breaks = 0;
  let wasProse = false;
  let at = start;
  while (at < text.length) {
    let content = at;
    while (text.charCodeAt(content) === 32 && content - at !== indent) content++;
    if (text.charCodeAt(content) === 10) {
      longestBlank = Math.max(longestBlank, content - at);
      breaks++;
      at = content + 1;
      continue;
    }
    if (content === text.length) break;
    if (indent < 0) {
      indent = Math.max(content - at, least);
      if (content - at > parent && longestBlank > indent) return undefined;
    }
    if (content - at < indent) break;
    const found = text.indexOf("\n", content);
    const end = found < 0 ? text.length : found;
    const isProse = folds && text[content] !== " " && text[content] !== "\t";
    value += wasProse && isProse ? "\n".repeat(breaks - 1) || " " : "\n".repeat(breaks);
    value += text.slice(content, end);
    wasProse = isProse;
    breaks = found < 0 ? 0 : 1;
    at = end + breaks;
  }
  if (header.includes("+")) value += "\n".repeat(breaks);
  else if (!header.includes("-") && value !== "" && breaks > 0) value += "\n";
  return { value, end: at };
}
