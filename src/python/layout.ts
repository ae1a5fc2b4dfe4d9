// Breaks lines where `ruff format` does. Each piece knows its one-line form and width from the moment
// it is built, so whatever fits is printed without being looked at again.
import { widthOf } from "./quote.js";

export const LINE_WIDTH = 88;
export const INDENT = "    ";

export interface Piece {
  /**
   * A `row` has its parts side by side. A `stack` has one to a line if they do not all fit, and so has a
   * `bracket`, between `open` and `close`. A `whole` is a row that ruff would break by rules that we do not follow.
   */
  readonly kind: "text" | "row" | "whole" | "stack" | "bracket";
  readonly flat: string;
  /** Infinite if the piece holds a line break. */
  readonly width: number;
  /** The width up to the first place where a line can end. */
  readonly head: number;
  readonly breaks: boolean;
  readonly parts: readonly Piece[];
  readonly brackets: Brackets | undefined;
}

export interface Brackets {
  readonly open: string;
  readonly close: string;
  /** Try all the parts on one line of their own before giving each a line. */
  readonly shareLine?: boolean;
  /** A lone part on its own line takes a comma too. */
  readonly loneComma?: boolean;
}

const NO_PARTS: readonly Piece[] = [];

function piece(
  kind: Piece["kind"],
  flat: string,
  width: number,
  head: number,
  breaks: boolean,
  parts = NO_PARTS,
  brackets?: Brackets,
): Piece {
  return { kind, flat, width, head, breaks, parts, brackets };
}

export const ascii = (flat: string): Piece => piece("text", flat, flat.length, flat.length, false);

export function text(flat: string): Piece {
  const end = flat.indexOf("\n");
  const head = widthOf(end < 0 ? flat : flat.slice(0, end));
  return piece("text", flat, end < 0 ? head : Infinity, head, end >= 0);
}

export function row(parts: readonly Piece[], kind: "row" | "whole" = "row"): Piece {
  let flat = "";
  let width = 0;
  let head = 0;
  let breaks = false;
  for (const part of parts) {
    flat += part.flat;
    width += part.width;
    if (!breaks) head += part.head;
    breaks ||= part.breaks;
  }
  return piece(kind, flat, width, head, breaks, parts);
}

function joined(kind: Piece["kind"], parts: readonly Piece[], separator: string, brackets?: Brackets): Piece {
  let flat = "";
  let width = -separator.length;
  for (const part of parts) {
    flat = width < 0 || flat === "" ? part.flat : flat + separator + part.flat;
    width += separator.length + part.width;
  }
  if (!brackets) return piece(kind, flat, width, parts[0]?.head ?? 0, true, parts);
  const { open, close } = brackets;
  return piece(kind, open + flat + close, width + open.length + close.length, open.length, true, parts, brackets);
}

export const stack = (parts: readonly Piece[], separator: string): Piece => joined("stack", parts, separator);

export function bracket(brackets: Brackets, parts: readonly Piece[]): Piece {
  return parts.length === 0 ? ascii(brackets.open + brackets.close) : joined("bracket", parts, ", ", brackets);
}

/** One statement on its way out. */
export interface Page {
  text: string;
  column: number;
  /** Whether formatters must be told to leave the statement alone. */
  skip: boolean;
}

function write(page: Page, { flat, width }: Piece): void {
  page.text += flat;
  page.column = width === Infinity ? widthOf(flat.slice(flat.lastIndexOf("\n") + 1)) : page.column + width;
}

function newLine(page: Page, before: string, indent: string): void {
  page.text += `${before}\n${indent}`;
  page.column = indent.length;
}

/**
 * @param tail The width of what must follow on the same line.
 * @param everywhere Break at every place, to see whether that would be enough.
 */
export function place(page: Page, what: Piece, indent: string, tail: number, everywhere = false): void {
  const fits = page.column + what.width + tail <= LINE_WIDTH;
  if (what.kind === "text" || (fits && !everywhere)) write(page, what);
  else if (what.brackets) placeBracket(page, what, what.brackets, indent, everywhere);
  else if (what.kind === "stack") {
    what.parts.forEach((part, index) => {
      if (index > 0) newLine(page, "", indent);
      place(page, part, indent, index === what.parts.length - 1 ? tail : 0, everywhere);
    });
  } else {
    if (what.kind === "whole") page.skip = true;
    what.parts.forEach((part, index) => {
      place(page, part, indent, tailAfter(what.parts, index, tail), everywhere);
    });
  }
}

function tailAfter(parts: readonly Piece[], index: number, tail: number): number {
  let width = 0;
  for (let next = index + 1; next < parts.length && width <= LINE_WIDTH; next++) {
    const { head, breaks } = parts[next] as Piece;
    width += head;
    if (breaks) return width;
  }
  return width + tail;
}

function placeBracket(page: Page, what: Piece, brackets: Brackets, indent: string, everywhere: boolean): void {
  const { open, close, shareLine, loneComma } = brackets;
  const inner = indent + INDENT;
  if (shareLine && !everywhere && inner.length + what.width - open.length - close.length <= LINE_WIDTH) {
    page.text += `${open}\n${inner}${what.flat.slice(open.length, -close.length)}`;
    newLine(page, "", indent);
  } else {
    const comma = what.parts.length > 1 || loneComma ? "," : "";
    let before = open;
    for (const part of what.parts) {
      newLine(page, before, inner);
      place(page, part, inner, comma.length, everywhere);
      before = comma;
    }
    newLine(page, comma, indent);
  }
  const closing = close.slice(-1);
  page.text += closing;
  page.column += closing.length;
}

/** Whether every line outside the piece's own brackets would fit, were they all opened out. */
export function fitsOpened(what: Piece, column: number, indent: number, tail: number): boolean {
  let at = column;
  const fits = (part: Piece): boolean => {
    if (part.kind !== "text" && !part.brackets) return part.parts.every(fits);
    at += part.head;
    if (at > LINE_WIDTH) return false;
    if (part.brackets) at = indent + 1;
    else if (part.breaks) at = widthOf(part.flat.slice(part.flat.lastIndexOf("\n") + 1));
    return true;
  };
  return fits(what) && at + tail <= LINE_WIDTH;
}
