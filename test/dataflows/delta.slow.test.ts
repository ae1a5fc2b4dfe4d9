import { describe } from "vitest";
import { JDBC_DRIVERS } from "../../src/spark/profiles.js";
import { PACKAGES } from "../../src/spark/stage.js";
import apis from "./scenarios/apis.js";
import databases from "./scenarios/databases.js";
import files from "./scenarios/files.js";
import loads from "./scenarios/loads.js";
import plugins from "./scenarios/plugins.js";
import safety from "./scenarios/safety.js";
import steps from "./scenarios/steps.js";
import { useSpark } from "./spark.js";

const project = useSpark({ jars: [JDBC_DRIVERS.postgresql ?? ""], requirements: PACKAGES });

describe("files", () => files(project));
describe("steps", () => steps(project));
describe("loads", () => loads(project, "delta", { configure: { base_path: "lake" } }, "delta.`lake/replaced`"));
describe("safety", () => safety(project));
describe("databases", () => databases(project));
describe("APIs", () => apis(project));
describe("plug-ins", () => plugins(project));
