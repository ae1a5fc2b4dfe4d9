import type { CodeTable } from "./define.js";

export const catalog = {} satisfies CodeTable;
