// The server's half of a refresh.

import { inverseMod, liftMixedRadix, type Polynomial, toMixedRadix } from "@blindrank/ckks";
import type { Pair, Workspace } from "./workspace.ts";

/**
 * c0 + share is m + Z modulo Q. Its centred lift, less the encryption of the centred lift of Z, encrypts m on all the
 * limbs of `results`. Both lifts are exact, so they differ by m unless m + Z has passed ±Q/2.
 */
export function unmask(space: Workspace, results: Pair, c0: Polynomial, share: Polynomial, mask: Pair): void {
  const { ring, team } = space;
  const digits = space.shared(c0.length);
  team.forEach(digits.length, (limb) => {
    ring.add(digits[limb], c0[limb], share[limb], limb);
    ring.inverseNtt(digits[limb], digits[limb], limb, inverseMod(ring.radix[limb], ring.primes[limb]));
  });
  team.forEach(1, () => toMixedRadix(ring, digits));
  team.forEach(results[0].length, (limb) => {
    const minus = ring.primes[limb] - 1;
    const lifted = results[0][limb];
    liftMixedRadix(ring, lifted, limb, digits, ring.radix[limb]);
    ring.sum(lifted, limb, {
      scaled: [
        [lifted, 1],
        [mask[0][limb], minus],
      ],
    });
    ring.multiply(results[1][limb], mask[1][limb], limb, minus);
  });
}
