import type { CodeTable } from "./define.js";

export const language = {} satisfies CodeTable;
