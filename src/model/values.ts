export interface Secret {
  readonly scope: string;
  readonly key: string;
}

/** Text with at least one secret in it. The secret's value is looked up when the pipeline runs. */
export class SecretText {
  constructor(readonly parts: readonly (string | Secret)[]) {}

  /** As a user would write it. */
  toString(): string {
    return this.parts
      .map((part) => (typeof part === "string" ? part : `\${secret:${part.scope}/${part.key}}`))
      .join("");
  }

  toJSON(): string {
    return this.toString();
  }
}

export type Text = string | SecretText;

/** A number that JavaScript would print differently from Python: `1.0`, or an integer above 2^53. */
export class ExactNumber {
  /** @param text As Python prints it. */
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }

  toJSON(): number {
    return Number(this.text);
  }
}

/** What a YAML or JSON file holds. Dates stay the text that was written. */
export type Data = null | boolean | number | ExactNumber | string | Data[] | DataMap;
export interface DataMap {
  [key: string]: Data;
}

/** A setting on its way to Python. */
export type Value = null | boolean | number | ExactNumber | Text | readonly Value[] | Options;
export interface Options {
  readonly [key: string]: Value;
}

export function isMap(value: unknown): value is DataMap {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** Sets a key that a user chose, which may be `__proto__`. */
export function setKey<T>(map: Record<string, T>, key: string, value: T): void {
  if (key !== "__proto__") map[key] = value;
  else Object.defineProperty(map, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Whether an option is on, however it is spelt: `true`, `"true"` or `"True"`. */
export function isOn(value: Value | undefined): boolean {
  return value === true || (typeof value === "string" && value.toLowerCase() === "true");
}

/** Spark matches option names whatever their case. */
export function optionKey(options: Options, name: string): string | undefined {
  const wanted = name.toLowerCase();
  return Object.keys(options).find((key) => key.length === name.length && key.toLowerCase() === wanted);
}

export function option(options: Options, name: string): Value | undefined {
  const key = optionKey(options, name);
  return key === undefined ? undefined : options[key];
}
