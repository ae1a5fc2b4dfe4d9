// The program with `generate` alone. launch.ts says why.
import { runProgram } from "./program.js";

runProgram([{ names: ["generate"], group: "Compile:", load: () => import("./commands/generate.js") }]);
