import type { CodeTable } from "./define.js";

export const modules = {} satisfies CodeTable;
