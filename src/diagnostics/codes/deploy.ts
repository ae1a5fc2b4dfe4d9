import type { CodeTable } from "./define.js";

export const deploy = {} satisfies CodeTable;
