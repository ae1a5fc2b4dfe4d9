import type { CodeTable } from "./define.js";

export const intake = {} satisfies CodeTable;
