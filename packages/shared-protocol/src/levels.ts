// A value travels as a level: its place among the values that are possible.

/** Levels up to here lie on an even grid. Above, they are the order keys of doubles. */
export const MAX_GRID_LEVELS = 2 ** 56;
export const DOUBLE_LEVELS = 2 ** 64;
