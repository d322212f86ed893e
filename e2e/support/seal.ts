// Microsoft SEAL on our primes and our secret, with none of our arithmetic in between.
import { type Chain, packedBytes } from "@blindrank/ckks";
import type { PackedCiphertext } from "@blindrank/shared-protocol";
import SEAL from "node-seal";
import { SealContext, ternaryLimbs } from "../../packages/client-sdk/src/seal/context.ts";
import type { Limbs } from "../../packages/client-sdk/src/seal/serial.ts";

export const seal = await SEAL();

/** Bit by bit, from the format's definition: 30 bits for each residue, little-endian. */
function readResidue(body: Uint8Array, place: number): number {
  let residue = 0;
  for (let bit = 0, at = 30 * place; bit < 30; bit++, at++) residue |= ((body[at >> 3] >> (at & 7)) & 1) << bit;
  return residue;
}

function writeResidue(body: Uint8Array, place: number, residue: number): void {
  for (let bit = 0, at = 30 * place; bit < 30; bit++, at++) body[at >> 3] |= ((residue >> bit) & 1) << (at & 7);
}

export class Oracle {
  readonly #ringDimension: number;
  readonly #secret: Int8Array;
  readonly #contexts: SealContext[] = [];

  /** `secret` has the coefficients −1, 0 and 1. SEAL transforms it itself. */
  constructor({ ringDimension }: Chain, secret: Int8Array) {
    this.#ringDimension = ringDimension;
    this.#secret = secret;
  }

  ntt(limbs: Limbs): Limbs {
    return this.#context(limbs.length).transform("ntt", [limbs, limbs])[0];
  }

  inverseNtt(limbs: Limbs): Limbs {
    return this.#context(limbs.length).transform("inverseNtt", [limbs, limbs])[0];
  }

  /** The transformed limbs of a plaintext. */
  encode(slots: Float64Array, scale: number, limbs: number): Limbs {
    return this.#context(limbs).encode(slots, scale);
  }

  encrypt(slots: Float64Array, scale: number, limbs: number): PackedCiphertext {
    const ringDimension = this.#ringDimension;
    const pair = this.#context(limbs).encrypt(this.#secretOf(limbs), this.encode(slots, scale, limbs));
    const body = new Uint8Array(packedBytes(ringDimension, 2 * limbs));
    for (const [index, limb] of pair.flat().entries()) {
      for (const [i, residue] of limb.entries()) writeResidue(body, index * ringDimension + i, residue);
    }
    return { ringDimension, limbs, scale, body };
  }

  /** Takes a ciphertext that holds its c1, not a seed for it. */
  decrypt({ ringDimension, limbs, scale, body }: PackedCiphertext): Float64Array {
    const [c0, c1] = [0, limbs].map((first) =>
      Array.from({ length: limbs }, (_, limb) =>
        new Uint32Array(ringDimension).map((_, i) => readResidue(body, (first + limb) * ringDimension + i)),
      ),
    );
    const context = this.#context(limbs);
    return context.decode(context.decrypt(this.#secretOf(limbs), [c0, c1]), scale);
  }

  #context(limbs: number): SealContext {
    this.#contexts[limbs] ??= new SealContext(seal, this.#ringDimension, limbs);
    return this.#contexts[limbs];
  }

  #secretOf(limbs: number): Limbs {
    return this.ntt(ternaryLimbs(this.#context(limbs).primes, this.#secret));
  }
}
