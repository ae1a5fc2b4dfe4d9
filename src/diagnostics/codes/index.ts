import { catalog } from "./catalog.js";
import { dataflows } from "./dataflows.js";
import type { CodeInfo } from "./define.js";
import { deploy } from "./deploy.js";
import { dialects } from "./dialects.js";
import { files } from "./files.js";
import { graph } from "./graph.js";
import { intake } from "./intake.js";
import { language } from "./language.js";
import { lint } from "./lint.js";
import { modules } from "./modules.js";
import { output } from "./output.js";
import { platform } from "./platform.js";
import { runtime } from "./runtime.js";

const TABLE = {
  ...files,
  ...language,
  ...modules,
  ...dialects,
  ...platform,
  ...lint,
  ...graph,
  ...deploy,
  ...output,
  ...runtime,
  ...dataflows,
  ...intake,
  ...catalog,
};

export type Code = keyof typeof TABLE;

/** Every diagnostic, declared once. */
export const CODES: Readonly<Record<Code, CodeInfo>> = TABLE;
