import type { CodeTable } from "./define.js";

export const output = {} satisfies CodeTable;
