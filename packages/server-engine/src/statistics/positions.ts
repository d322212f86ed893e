// Positions are picked digit by digit as values are, since the error grows with the size of what is picked.

export const MAX_INDEX_BASE = 128;

export interface IndexNumeral {
  readonly indexBase: number;
  readonly indexDigits: number;
}

export function indexNumeral(count: number, maxBase: number): IndexNumeral {
  let indexDigits = 1;
  while (maxBase ** indexDigits < count) indexDigits++;
  return { indexDigits, indexBase: Math.max(2, Math.ceil(count ** (1 / indexDigits))) };
}

/** Centred, so less ⌊base/2⌋. */
export function indexDigit({ indexBase }: IndexNumeral, index: number, part: number): number {
  return (Math.floor(index / indexBase ** part) % indexBase) - Math.floor(indexBase / 2);
}
