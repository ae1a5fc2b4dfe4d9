/** A test for a shell pattern with `*`, `?` and `[]`. As in the Databricks CLI, not even `**` crosses a slash. */
export function globMatcher(pattern: string): (text: string) => boolean {
  const source = pattern.replace(/\*+|\?|\[([!^]?)([^\]]+)\]|[^\w/]/g, (piece, not?: string, members?: string) => {
    if (members !== undefined) return `[${not && "^"}${members.replace(/[\\^[]/g, "\\$&")}]`;
    return piece.startsWith("*") ? "[^/]*" : piece === "?" ? "[^/]" : `\\${piece}`;
  });
  try {
    const expression = new RegExp(`^${source}$`);
    return (text) => expression.test(text);
  } catch {
    // A range such as `[z-a]`.
    return () => false;
  }
}
