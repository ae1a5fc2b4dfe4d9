import type { CodeTable } from "./define.js";

export const dataflows = {} satisfies CodeTable;
