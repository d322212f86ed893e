// A trustee's arithmetic. It keeps nothing, so any thread can do it, and it trusts its orders: `Party` checks those.
import {
  type Address,
  type Chain,
  drawWide,
  encryptPublicly,
  liftMixedRadix,
  packedBytes,
  type Scratch,
  sumPacked,
  toMixedRadix,
  UniformStream,
  withScratch,
} from "@blindrank/ckks";
import type { KeySpec, RefreshItem } from "@blindrank/shared-protocol";
import { digitMessage, encryptInto, switchedFrom } from "../keys/encryption.ts";

interface RefreshOrder extends RefreshItem {
  readonly seed: Uint8Array;
  readonly maskBits: number;
  /** The seeds of the uniform masks: the trustee's own, and for the first then those of the others. */
  readonly uniform: readonly Uint8Array[];
}

/** A `seed` is that of the common uniform half. */
export type ShareOrder =
  | { kind: "encrypt"; limbs: number; scale: number; items: readonly { seed: Uint8Array; slots: Float64Array }[] }
  | { kind: "rotation"; spec: KeySpec; digit: number; seed: Uint8Array }
  | { kind: "relinearisation"; spec: KeySpec; digit: number; publicKey: { seed: Uint8Array; body: Uint8Array } }
  | { kind: "refresh"; items: readonly RefreshOrder[] }
  | { kind: "open"; limbs: number; floodBits: number; c1: readonly Uint8Array[] }
  | { kind: "sum"; polynomials: readonly Uint8Array[] };

type Secret = readonly Address[];
type Order<Kind> = Extract<ShareOrder, { kind: Kind }>;

async function encrypted(
  scratch: Scratch,
  seed: Uint8Array,
  encryption: Omit<Parameters<typeof encryptInto>[2], "stream">,
): Promise<Uint8Array> {
  const body = new Uint8Array(packedBytes(scratch.ring.ringDimension, encryption.secret.length));
  await encryptInto(scratch, body, { ...encryption, stream: await UniformStream.from(seed), place: 0 });
  return body;
}

/** An encryption of zero under the public key, with the digit's multiple of the secret added to its c1. */
async function relinearisation(
  scratch: Scratch,
  secret: Secret,
  order: Order<"relinearisation">,
): Promise<Uint8Array[]> {
  const { ring } = scratch;
  const message = digitMessage(scratch, order.spec, order.digit, (limb) => secret[limb]);
  const halves: Uint8Array[] = [];
  for await (const [half, polynomial] of encryptPublicly(scratch, order.publicKey, secret.length)) {
    halves.push(new Uint8Array(packedBytes(ring.ringDimension, secret.length)));
    for (const [limb, block] of polynomial.entries()) {
      if (half === 1) ring.sum(block, limb, { scaled: [[block, 1], ...message(limb)] });
      ring.pack(halves[half], limb, block);
    }
  }
  return halves;
}

/** s·c1 plus some polynomials, packed. */
function maskedProduct(scratch: Scratch, secret: Secret, c1: Uint8Array, masks: readonly Secret[]): Uint8Array {
  const { ring } = scratch;
  const [sum] = scratch.take(1);
  const share = new Uint8Array(c1.length);
  for (let limb = 0; packedBytes(ring.ringDimension, limb) < c1.length; limb++) {
    ring.unpack(sum, c1, limb, limb);
    ring.sum(sum, limb, { pairs: [[sum, secret[limb]]], scaled: masks.map((mask) => [mask[limb], 1]) });
    ring.pack(share, limb, sum);
  }
  return share;
}

function widePolynomial(scratch: Scratch, bits: number, limbs: number): Address[] {
  const lift = drawWide(scratch, bits);
  return scratch.take(limbs).map((block, limb) => {
    lift(block, limb);
    return block;
  });
}

/** What is uniform is so when transformed too. */
async function uniformPolynomial(scratch: Scratch, seed: Uint8Array, limbs: number): Promise<Address[]> {
  const { ring } = scratch;
  const stream = await UniformStream.from(seed).finally(() => seed.fill(0));
  const polynomial = scratch.take(limbs);
  for (const [limb, block] of polynomial.entries()) await stream.fill(ring, block, 0, limb);
  return polynomial;
}

async function refresh(scratch: Scratch, secret: Secret, order: RefreshOrder): Promise<Uint8Array[]> {
  const { ring } = scratch;
  const { from, to } = order;
  const mask = widePolynomial(scratch, order.maskBits, Math.max(from, to));
  const uniform: Address[][] = [];
  for (const seed of order.uniform) uniform.push(await uniformPolynomial(scratch, seed, from));
  const share = maskedProduct(scratch, secret, order.c1, [mask, uniform[0]]);
  if (uniform.length > 1) {
    const [digits, [lifted]] = [uniform[0], scratch.take(1)];
    for (const [limb, block] of digits.entries()) {
      ring.sum(block, limb, { scaled: uniform.map((own) => [own[limb], 1]) });
      ring.inverseNtt(block, block, limb);
    }
    toMixedRadix(ring, digits);
    for (let limb = 0; limb < to; limb++) {
      liftMixedRadix(ring, lifted, limb, digits);
      ring.add(mask[limb], mask[limb], lifted, limb);
    }
  }
  const encryption = {
    index: 0,
    secret: secret.slice(0, to),
    extra: (limb: number) => [[mask[limb], 1] as [Address, number]],
  };
  return [share, await encrypted(scratch, order.seed, encryption)];
}

function limbsOf(order: Exclude<ShareOrder, { kind: "sum" }>): number {
  if ("spec" in order) return order.spec.limbs + order.spec.specialLimbs;
  return order.kind === "refresh" ? Math.max(...order.items.flatMap(({ from, to }) => [from, to])) : order.limbs;
}

/** The parts of a reply, from the seed of the trustee's secret. It wipes the order's slots and the seeds of its masks. */
export async function sharesOf(secretSeed: Uint8Array, chain: Chain, order: ShareOrder): Promise<Uint8Array[]> {
  if (order.kind === "sum") return [await sumPacked(chain, order.polynomials)];
  return withScratch(chain, async (outer) => {
    const secret = await outer.ternary(secretSeed, limbsOf(order));
    async function each<Item>(
      items: readonly Item[],
      make: (scratch: Scratch, item: Item) => Promise<Uint8Array | Uint8Array[]>,
    ): Promise<Uint8Array[]> {
      const parts: (Uint8Array | Uint8Array[])[] = [];
      for (const item of items) parts.push(await withScratch(chain, (scratch) => make(scratch, item)));
      return parts.flat();
    }
    switch (order.kind) {
      case "encrypt":
        return each(order.items, (scratch, { seed, slots }) => {
          const message = scratch.encoder.encode(slots, order.scale);
          slots.fill(0);
          return encrypted(scratch, seed, { index: 0, secret, message }).finally(() => message.fill(0));
        });
      case "rotation": {
        const extra = digitMessage(outer, order.spec, order.digit, switchedFrom(outer, secret, order.spec.rotation));
        return [await encrypted(outer, order.seed, { index: order.digit, secret, extra })];
      }
      case "relinearisation":
        return relinearisation(outer, secret, order);
      case "refresh":
        return each(order.items, (scratch, item) => refresh(scratch, secret, item));
      case "open":
        return each(order.c1, async (scratch, c1) =>
          maskedProduct(scratch, secret, c1, [widePolynomial(scratch, order.floodBits, order.limbs)]),
        );
    }
  });
}
