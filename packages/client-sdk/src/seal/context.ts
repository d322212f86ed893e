// Microsoft SEAL on our primes. Residues go in and come out, and no object of SEAL's outlives a call.
import { CkksError, nttPrimes, Parameters } from "@blindrank/ckks";
import type { SEALLibrary } from "node-seal/implementation/seal.js";
import { ciphertextBytes, type Limbs, limbsOf, plaintextBytes, type Shape } from "./serial.ts";

export type Seal = SEALLibrary;
/** c0 and c1. */
export type Pair = readonly [Limbs, Limbs];

type Context = ReturnType<Seal["Context"]>;
type Plaintext = ReturnType<Seal["PlainText"]>;
type Stored = Pick<Plaintext, "saveArray" | "loadArray">;
type Own = <Item extends { delete(): void }>(item: Item) => Item;

/** Deletes all that `work` passes to `own`, which the garbage collector would get to far too late. */
function owning<Result>(work: (own: Own) => Result): Result {
  const items: { delete(): void }[] = [];
  try {
    return work((item) => {
      items.push(item);
      return item;
    });
  } finally {
    for (const item of items.reverse()) item.delete();
  }
}

function createContext(seal: Seal, ringDimension: number, primes: readonly number[]): Context {
  return owning((own) => {
    // node-seal has no constructor for a list of chosen primes, so one of its own is emptied and refilled.
    const list = own(seal.CoeffModulus.Create(ringDimension, Int32Array.of(30)));
    const moduli = primes.map((prime) => own(seal.Modulus(BigInt(prime))).instance);
    list.instance.resize(0, moduli[0]);
    for (const modulus of moduli) list.instance.push_back(modulus);
    const parameters = own(seal.EncryptionParameters(seal.SchemeType.ckks));
    parameters.setPolyModulusDegree(ringDimension);
    parameters.setCoeffModulus(list);
    // Each lower level would have tables of its own, so there are none.
    return seal.Context(parameters, false, seal.SecurityLevel.none);
  });
}

/**
 * The first `limbs` primes of a ring's standard chain. SEAL keeps one more for its keys, which is the next in line.
 * Polynomials are transformed unless stated otherwise, and a secret needs no limb for that last prime.
 */
export class SealContext {
  readonly ringDimension: number;
  readonly primes: readonly number[];
  readonly #seal: Seal;
  readonly #context: Context;
  readonly #data: Shape;
  readonly #keys: Shape;

  constructor(seal: Seal, ringDimension: number, limbs: number) {
    // SEAL's own table ends at ring 2^15, and would count the spare prime. So ours is the one that decides.
    const { primes } = Parameters.standard(ringDimension);
    if (limbs > primes.length) {
      throw new CkksError(`${limbs} primes at ring dimension ${ringDimension} are below 128-bit security`);
    }
    this.ringDimension = ringDimension;
    this.primes = primes.slice(0, limbs);
    this.#seal = seal;
    this.#context = createContext(seal, ringDimension, nttPrimes(ringDimension, limbs + 1));
    // Through the instance, since node-seal's own getters leave an object behind.
    const idOf = (level: string): BigUint64Array =>
      owning((own) => BigUint64Array.from(own(this.#context.instance[level]()).values()));
    this.#data = { id: idOf("firstParmsId"), ringDimension, limbs };
    this.#keys = { id: idOf("keyParmsId"), ringDimension, limbs: limbs + 1 };
  }

  /** A fresh secret from SEAL's key generator. */
  sampleSecret(): Limbs {
    return owning((own) => {
      const key = own(own(this.#seal.KeyGenerator(this.#context)).secretKey());
      return this.#read(key, this.#keys.limbs).slice(0, -1);
    });
  }

  /** Two polynomials at once, since SEAL does this for ciphertexts only. The second must not be zero. */
  transform(direction: "ntt" | "inverseNtt", pair: Pair): Pair {
    return owning((own) => {
      const bytes = ciphertextBytes(this.#data, pair.flat(), direction === "inverseNtt");
      const ciphertext = this.#load(own(this.#seal.CipherText()), bytes);
      const evaluator = own(this.#seal.Evaluator(this.#context));
      evaluator[direction === "ntt" ? "cipherTransformToNtt" : "cipherTransformFromNtt"](ciphertext, ciphertext);
      return this.#readPair(ciphertext);
    });
  }

  encode(slots: Float64Array, scale: number): Limbs {
    return owning((own) => {
      const plaintext = own(this.#seal.PlainText());
      own(this.#seal.CKKSEncoder(this.#context)).encode(slots, scale, plaintext);
      return this.#read(plaintext, this.#data.limbs);
    });
  }

  decode(message: Limbs, scale: number): Float64Array {
    return owning((own) => own(this.#seal.CKKSEncoder(this.#context)).decode(this.#plaintext(own, message, scale)));
  }

  /** (−a·s + message + e, a), where SEAL samples a and e. */
  encrypt(secret: Limbs, message: Limbs): Pair {
    return owning((own) => {
      // node-seal makes no encryptor without a public key. This one is all zeros, and takes no part.
      const encryptor = own(
        this.#seal.Encryptor(this.#context, this.#publicKey(own, []), this.#secretKey(own, secret)),
      );
      const ciphertext = own(this.#seal.CipherText());
      encryptor.encryptSymmetric(this.#plaintext(own, message), ciphertext);
      return this.#readPair(ciphertext);
    });
  }

  /** The key has a limb for the spare prime too, which SEAL divides out. */
  encryptPublic(key: Pair, message: Limbs): Pair {
    return owning((own) => {
      const encryptor = own(this.#seal.Encryptor(this.#context, this.#publicKey(own, key.flat())));
      const ciphertext = own(this.#seal.CipherText());
      encryptor.encrypt(this.#plaintext(own, message), ciphertext);
      return this.#readPair(ciphertext);
    });
  }

  /** c0 + c1·s. */
  decrypt(secret: Limbs, pair: Pair): Limbs {
    return owning((own) => {
      const ciphertext = this.#load(own(this.#seal.CipherText()), ciphertextBytes(this.#data, pair.flat()));
      const plaintext = own(this.#seal.PlainText());
      own(this.#seal.Decryptor(this.#context, this.#secretKey(own, secret))).decrypt(ciphertext, plaintext);
      return this.#read(plaintext, this.#data.limbs);
    });
  }

  #plaintext(own: Own, message: Limbs, scale?: number): Plaintext {
    return this.#load(own(this.#seal.PlainText()), plaintextBytes(this.#data, message, scale));
  }

  #secretKey(own: Own, secret: Limbs): ReturnType<Seal["SecretKey"]> {
    return this.#load(own(this.#seal.SecretKey()), plaintextBytes(this.#keys, secret));
  }

  #publicKey(own: Own, residues: Limbs): ReturnType<Seal["PublicKey"]> {
    return this.#load(own(this.#seal.PublicKey()), ciphertextBytes(this.#keys, residues));
  }

  #load<Item extends Stored>(item: Item, bytes: Uint8Array): Item {
    item.loadArray(this.#context, bytes);
    return item;
  }

  #read(item: Stored, count: number): Uint32Array[] {
    return limbsOf(item.saveArray(this.#seal.ComprModeType.none), this.ringDimension, count);
  }

  #readPair(ciphertext: Stored): Pair {
    const { limbs } = this.#data;
    const all = this.#read(ciphertext, 2 * limbs);
    return [all.slice(0, limbs), all.slice(limbs)];
  }
}

/** The untransformed limbs of `factor(q)` times a polynomial with the coefficients −1, 0 and 1. */
export function ternaryLimbs(
  primes: readonly number[],
  coefficients: Int8Array,
  factor: (q: number) => number = () => 1,
): Limbs {
  return primes.map((q) => {
    const size = factor(q);
    const limb = new Uint32Array(coefficients.length);
    for (let i = 0; i < limb.length; i++) limb[i] = (coefficients[i] * size + q) % q;
    return limb;
  });
}
