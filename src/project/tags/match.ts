/** Whether tags meet `name` or `name=value`. In the value, `*` stands for any text. */
export function hasTag(tags: Iterable<readonly [string, string]>, wanted: string): boolean {
  const [name = "", ...rest] = wanted.split("=");
  const parts = rest
    .join("=")
    .split("*")
    .map((part) => part.replace(/[^\w\s]/g, "\\$&"));
  const pattern = rest.length === 0 ? undefined : new RegExp(`^${parts.join(".*")}$`, "s");
  for (const [key, value] of tags) if (key === name && (pattern?.test(value) ?? true)) return true;
  return false;
}
