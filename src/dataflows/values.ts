// Secrets in settings, and the paths and ids that are made from settings.
import { createHash } from "node:crypto";
import { type Span, within } from "../diagnostics/span.js";
import { withSecrets } from "../expand/secrets.js";
import { isMap, type Options, type Secret, SecretText, type Text, type Value } from "../model/values.js";
import type { Context } from "./model.js";

export function textOf({ reader, project }: Context, text: string, span: Span): Text {
  return withSecrets(reader, project.tokens, text, () => span);
}

/** A copy of a map of settings with `change` applied to each text, however deep. */
export function mapSettings(settings: object, span: Span, change: (text: string, span: Span) => Text): Options {
  const walk = (value: Value, at: Span): Value => {
    if (typeof value === "string") return change(value, at);
    if (Array.isArray(value)) return value.map((item, index) => walk(item, within(at, index)));
    return isMap(value) ? mapSettings(value, at, change) : value;
  };
  return Object.fromEntries(Object.entries(settings).map(([key, value]) => [key, walk(value, within(span, key))]));
}

export const asText = (value: Value | undefined): Text | undefined =>
  typeof value === "string" || value instanceof SecretText ? value : undefined;

export const asOptions = (value: Value | undefined): Options => (isMap(value) ? value : {});

export function joinTexts(texts: readonly (Text | undefined)[], separator: string): Text {
  const parts: (string | Secret)[] = [];
  for (const [index, text] of texts.filter((each) => each !== undefined).entries()) {
    for (const part of [index > 0 ? separator : "", ...(typeof text === "string" ? [text] : text.parts)]) {
      if (typeof part === "string" && typeof parts.at(-1) === "string") parts.push(`${parts.pop()}${part}`);
      else if (part !== "") parts.push(part);
    }
  }
  return parts.every((part) => typeof part === "string") ? parts.join("") : new SecretText(parts);
}

export function joinPath(...parts: readonly (Text | undefined)[]): Text {
  const path = joinTexts(parts, "/");
  if (typeof path !== "string") return path;
  const [, scheme = "", rest = ""] = /^(\w[\w+.-]+:\/\/)?(.*)$/s.exec(path.replaceAll("\\", "/")) ?? [];
  return scheme + rest.replace(/\/+/g, "/").replace(/^(\.\/)+|\/$/g, "");
}

/** DataCoolie's default id, a UUID of version 5. It is part of the watermark's folder. */
export function idOf(name: string): string {
  const hash = createHash("sha1").update("da7ac001e00040008000000000000000", "hex").update(name).digest();
  hash.writeUInt8((hash.readUInt8(6) & 0x0f) | 0x50, 6);
  hash.writeUInt8((hash.readUInt8(8) & 0x3f) | 0x80, 8);
  return hash.toString("hex", 0, 16).replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}
