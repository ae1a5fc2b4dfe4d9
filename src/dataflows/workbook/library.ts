import { createRequire } from "node:module";
import type * as SheetJS from "@e965/xlsx";

/** Loaded when the first workbook is met, and kept out of the bundle: it is large, and a compile cannot await. */
export const sheetJs = (): typeof SheetJS => createRequire(import.meta.url)("@e965/xlsx");
