import type { CodeTable } from "./define.js";

export const runtime = {} satisfies CodeTable;
