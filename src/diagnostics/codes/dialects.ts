import type { CodeTable } from "./define.js";

export const dialects = {} satisfies CodeTable;
