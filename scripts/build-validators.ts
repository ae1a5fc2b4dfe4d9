// Compiling a schema at start-up costs about 100 ms, so they are all compiled here.
import { writeFileSync } from "node:fs";
import { Ajv } from "ajv";
import standalone from "ajv/dist/standalone/index.js";
import { ACTIONS, kindOfSchema, SCHEMAS } from "../src/schema/index.js";

/** Validators carry their schemas for error messages, which need no descriptions. */
function withoutDescriptions(schema: object): object {
  return JSON.parse(
    JSON.stringify(schema, (key, value) => (key === "description" && typeof value === "string" ? undefined : value)),
  );
}

export function buildValidators(): void {
  const ajv = new Ajv({
    allErrors: true,
    verbose: true,
    messages: false,
    strict: false,
    unicode: false,
    logger: false,
    code: { source: true, esm: true },
  });
  const names = Object.keys(SCHEMAS);
  for (const [name, schema] of Object.entries(SCHEMAS)) ajv.addSchema(withoutDescriptions(schema), name);
  const code = standalone.default(ajv, Object.fromEntries(names.map((name) => [name, name])));
  const kinds = JSON.stringify(Object.values(ACTIONS).map(kindOfSchema));
  writeFileSync("src/schema/validators.generated.js", `${code}\nexport const ACTION_KINDS = ${kinds};\n`);
  writeFileSync(
    "src/schema/validators.generated.d.ts",
    [
      'import type { Validator } from "./check.js";',
      'import type { SCHEMAS } from "./index.js";',
      'import type { Static } from "./types.js";',
      "export const ACTION_KINDS: readonly string[];",
      ...names.map((name) => `export const ${name}: Validator<Static<(typeof SCHEMAS)["${name}"]>>;`),
    ].join("\n"),
  );
}
