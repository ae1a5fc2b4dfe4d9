import type { CodeTable } from "./define.js";

export const graph = {} satisfies CodeTable;
