// Refresh: runs a circuit that is deeper than its chain of primes. The circuit is a list of links, each of a known
// depth. A refresh goes before any link that would leave too few limbs, and asks for no more than the next links use.
// It takes no depth, and adds the noise of one fresh encryption. Its one risk is a wrap, whose odds the floor bounds.

import { modulusBits, Parameters } from "@blindrank/ckks";
import { type Ciphertext, type Evaluator, OutOfPrimes } from "../evaluator/evaluator.ts";
import { MAX_WRAP_ODDS, PRIME_SCALE, wrapOdds } from "../evaluator/noise.ts";

/** The limbs that a circuit has to work within. */
export interface Span {
  /** The most that a refresh gives. The chain's other primes are for switching keys. */
  readonly top: number;
  /** The fewest that a ciphertext can be refreshed from at the scale of one prime. At that of two, it takes one more. */
  readonly floor: number;
}

export interface Link {
  readonly depth: number;
  /** How many primes the scale of its outcome has. */
  readonly width: number;
  readonly apply: (x: Ciphertext) => Ciphertext;
}

/** The floor at which `count` refreshes of this size stay within half of a job's odds of a wrap. */
export function floorFor(ring: number, size: number, count: number): number {
  const { primes } = Parameters.standard(ring);
  const holds = (limbs: number): boolean =>
    count * wrapOdds(ring, size, modulusBits(primes.slice(0, limbs))) <= MAX_WRAP_ODDS / 2;
  return 1 + primes.findIndex((_, limb) => holds(limb + 1));
}

function widthOf({ scale }: Ciphertext): number {
  return Math.round(Math.log2(scale) / Math.log2(PRIME_SCALE));
}

/** Sends as few limbs as are safe, and gets `limbs` back. For slots within ±1. */
export function refresh(
  evaluator: Evaluator,
  x: Ciphertext,
  { floor }: Pick<Span, "floor">,
  limbs: number,
): Ciphertext {
  return evaluator.refresh(evaluator.lower(x, floor + widthOf(x) - 1), limbs);
}

/** What the longest run of these links needs that fits below the top. */
export function limbsFor(links: readonly Link[], { top, floor }: Span): number {
  let [depth, limbs] = [0, 0];
  for (const link of links) {
    depth += link.depth;
    if (depth + floor + link.width - 1 > top) break;
    limbs = Math.max(limbs, depth + floor + link.width - 1);
  }
  if (limbs === 0) throw new OutOfPrimes();
  return limbs;
}

export function runLinks(evaluator: Evaluator, x: Ciphertext, links: readonly Link[], span: Span): Ciphertext {
  return links.reduce((input, { depth, width, apply }, i) => {
    const fits = input.limbs - depth >= span.floor + width - 1;
    return apply(fits ? input : refresh(evaluator, input, span, limbsFor(links.slice(i), span)));
  }, x);
}
