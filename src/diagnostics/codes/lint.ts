import type { CodeTable } from "./define.js";

export const lint = {} satisfies CodeTable;
