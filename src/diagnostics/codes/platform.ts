import type { CodeTable } from "./define.js";

export const platform = {} satisfies CodeTable;
