/** What one template may ask for. Each is far above real use, and together they bound time and memory. */
export const JINJA_LIMITS = {
  /** Words and symbols inside the tags of one source. */
  tokens: 200_000,
  /** Tags and expressions inside one another. */
  nesting: 200,
  /** Macros and recursive loops inside one another. */
  calls: 100,
  /** The work of one render: an operation, an item visited or 16 characters handled is a step. */
  steps: 1_000_000,
  /** Characters in the source, the output, or any text between them. */
  text: 4_000_000,
  /** Items in one `range()`. */
  range: 100_000,
  /** Bits in a whole number. */
  integerBits: 1024,
} as const;

/** A fault in a template. It never leaves this folder: index.ts turns it into a value. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly offset?: number,
    readonly limit = false,
  ) {
    super(message);
  }
}

export function fail(message: string, offset?: number): never {
  throw new Failure(message, offset);
}

export function exceed(what: string, limit: number, unit: string, offset?: number): never {
  throw new Failure(`${what} more than ${limit.toLocaleString("en-US")} ${unit}`, offset, true);
}

// Renders are synchronous and never nest, so one meter serves them all and need not be passed to every operation.
let stepsLeft = Number.POSITIVE_INFINITY;

export function metered<T>(work: () => T): T {
  stepsLeft = JINJA_LIMITS.steps;
  try {
    return work();
  } finally {
    stepsLeft = Number.POSITIVE_INFINITY;
  }
}

export function spend(steps: number): void {
  stepsLeft -= steps;
  if (stepsLeft < 0) exceed("the template takes", JINJA_LIMITS.steps, "steps");
}

export function checkLength(length: number): void {
  if (length > JINJA_LIMITS.text) exceed("the template makes a text of", JINJA_LIMITS.text, "characters");
}

/** Call before making a text, so that a huge one is refused and not built. */
export function spendText(length: number): void {
  checkLength(length);
  spend(length / 16);
}

/** Call before copying items in bulk. */
export function spendItems(count: number): void {
  spend(count / 4);
}

/** At worst, a search compares most of the needle at every place. */
export function spendSearch(text: string, needle: string): void {
  spend((text.length / 16) * (1 + needle.length / 64) + needle.length / 16);
}

const INTEGER_BOUND = 1n << BigInt(JINJA_LIMITS.integerBits);

export function refuseInteger(): never {
  return exceed("the template makes a number of", JINJA_LIMITS.integerBits, "bits");
}

export function checkInteger(value: bigint): bigint {
  return value < INTEGER_BOUND && value > -INTEGER_BOUND ? value : refuseInteger();
}
