import type { TSchema } from "@sinclair/typebox";
import { runRecord } from "./catalog.js";
import {
  apiSettings,
  apiSourceSettings,
  customSettings,
  databaseSettings,
  sourceSettings,
  storageSettings,
} from "./connections.js";
import { dataflow, dataflowConnection, dataflowFile, hintGroup } from "./dataflows.js";
import { sandboxProfile } from "./deploy.js";
import * as files from "./files.js";
import { sidecar, validationRules } from "./intake.js";
import { jobSettings } from "./jobs.js";
import * as loads from "./loads.js";
import { testFile } from "./local.js";
import { pipelineDocument, pipelineSettings } from "./pipeline-settings.js";
import { project } from "./project.js";
import * as tests from "./tests.js";
import * as transforms from "./transforms.js";
import * as writes from "./writes.js";

const { tags: _, ...writeActions } = writes;

export const ACTIONS = { ...loads, ...transforms, ...writeActions, ...tests };

export const DATAFLOWS = {
  dataflowFile,
  dataflowConnection,
  storageSettings,
  databaseSettings,
  apiSettings,
  customSettings,
  dataflow,
  sourceSettings,
  apiSourceSettings,
  hintGroup,
};

/** `npm run build` compiles each into the export of the same name in validators.generated.js, for `check`. */
export const SCHEMAS = {
  project,
  testFile,
  jobSettings,
  ...files,
  pipelineDocument,
  pipelineSettings,
  sandboxProfile,
  ...ACTIONS,
  ...DATAFLOWS,
  sidecar,
  validationRules,
  runRecord,
};

/** Such as `load/delta`. */
export function kindOfSchema({ properties }: TSchema): string {
  const { type, source, write_target, transform_type, test_type } = properties;
  const kind = transform_type ?? test_type ?? (write_target ?? source).properties.type;
  return `${type.enum[0]}/${kind.enum[0]}`;
}
