// Between packed bytes and the blocks that the machine works on.
import { inverseMod, multiplyMod, packedBytes, productMod, type Ring, UniformStream } from "@blindrank/ckks";
import type { PackedCiphertext, PackedKey } from "@blindrank/shared-protocol";
import type { Team } from "./team.ts";
import type { Pair } from "./workspace.ts";

export type LoadableKey = Pick<PackedKey, "ringDimension" | "spec"> & Pick<PackedCiphertext, "seed" | "body">;

type Share = Pick<Team, "size" | "member">;

/** Fills this member's share of the limbs of `pairs`, each multiplied by `factor`. A ciphertext may have more. */
async function load(
  ring: Ring,
  { seed, body }: Pick<PackedCiphertext, "seed" | "body">,
  pairs: readonly Pair[],
  factor: (limb: number) => number,
  { size, member }: Share,
): Promise<void> {
  const stream = seed && (await UniformStream.from(seed));
  const limbs = pairs[0][0].length;
  for (let index = member; index < pairs.length * limbs; index += size) {
    const [pair, limb] = [Math.floor(index / limbs), index % limbs];
    const [c0, c1] = [pairs[pair][0][limb], pairs[pair][1][limb]];
    const scalar = multiplyMod(factor(limb), ring.radix[limb], ring.primes[limb]);
    ring.unpack(c0, body, index, limb);
    ring.multiply(c0, c0, limb, scalar);
    if (stream) await stream.fill(ring, c1, pair, limb);
    else ring.unpack(c1, body, body.length / packedBytes(ring.ringDimension, 2) + index, limb);
    ring.multiply(c1, c1, limb, scalar);
  }
}

export function loadCiphertext(ring: Ring, packed: PackedCiphertext, pair: Pair, share: Share): Promise<void> {
  return load(ring, packed, [pair], () => 1, share);
}

export function loadKey(ring: Ring, packed: LoadableKey, digits: readonly Pair[], share: Share): Promise<void> {
  const { limbs, specialLimbs } = packed.spec;
  const special = ring.primes.slice(limbs, limbs + specialLimbs);
  const overP = (limb: number): number => inverseMod(productMod(special, ring.primes[limb]), ring.primes[limb]);
  return load(ring, packed, digits, (limb) => (limb < limbs ? overP(limb) : 1), share);
}

export function unloadCiphertext(ring: Ring, pair: Pair, scale: number): PackedCiphertext {
  const { ringDimension } = ring;
  const limbs = pair[0].length;
  const body = new Uint8Array(packedBytes(ringDimension, 2 * limbs));
  pair.flat().forEach((block, index) => {
    const limb = index % limbs;
    ring.multiply(block, block, limb, inverseMod(ring.radix[limb], ring.primes[limb]));
    ring.pack(body, index, block);
    ring.multiply(block, block, limb, ring.radix[limb]);
  });
  return { ringDimension, limbs, scale, body };
}
