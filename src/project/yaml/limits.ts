/** Maps and lists inside one another, aliases included. */
export const MAX_DEPTH = 100;

/** What all the aliases of one file may expand to. */
export const MAX_ALIAS_VALUES = 250_000;
export const MAX_ALIAS_CHARACTERS = 16_000_000;

/** In one file. Past this the quick parser gives up, and the full one stops at its own limit. */
export const MAX_VALUES = 1_000_000;

/** For a file that needs the full parser, which holds every token in memory. */
export const MAX_TOKENS = 500_000;
