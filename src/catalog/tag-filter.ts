/** Whether tags meet `name` or `name=value`, in any case. In the value, `*` stands for any text. */
export function hasTag(tags: Iterable<readonly [string, string]>, wanted: string): boolean {
  const [name = "", ...rest] = wanted.split("=");
  const parts = rest
    .join("=")
    .split("*")
    .map((part) => part.replace(/[^\w\s]/g, "\\$&"));
  const pattern = rest.length === 0 ? undefined : new RegExp(`^${parts.join(".*")}$`, "is");
  for (const [key, value] of tags)
    if (key.toLowerCase() === name.toLowerCase() && (pattern?.test(value) ?? true)) return true;
  return false;
}
