import { locate } from "../../src/index.js";

/** Each diagnostic as `code file:line`, or as its code alone if it has no place. */
export function linesOf(host, diagnostics) {
  return locate(host, diagnostics).map(({ code, location }) =>
    location ? `${code} ${location.file}:${location.line}` : code,
  );
}
