// Microsoft SEAL on our primes and our secret. Residues cross over in its uncompressed serialisation.
import { type Chain, packedBytes } from "@blindrank/ckks";
import type { PackedCiphertext } from "@blindrank/shared-protocol";
import SEAL from "node-seal";

const seal = await SEAL();

type SealCiphertext = ReturnType<typeof seal.CipherText>;
type SealPlaintext = ReturnType<typeof seal.PlainText>;
type Saved = Pick<SealCiphertext, "saveArray" | "loadArray">;
type Limbs = readonly Uint32Array[];

function createContext({ ringDimension, primes }: Chain) {
  // node-seal has no constructor for a list of chosen primes, so one of its own is emptied and refilled.
  const moduli = seal.CoeffModulus.Create(ringDimension, Int32Array.of(30));
  moduli.instance.resize(0, seal.Modulus(BigInt(primes[0])).instance);
  for (const prime of primes) moduli.instance.push_back(seal.Modulus(BigInt(prime)).instance);
  const parameters = seal.EncryptionParameters(seal.SchemeType.ckks);
  parameters.setPolyModulusDegree(ringDimension);
  parameters.setCoeffModulus(moduli);
  const context = seal.Context(parameters, true, seal.SecurityLevel.tc128);
  if (!context.parametersSet()) throw new Error(`SEAL refuses the parameters: ${context.toHuman()}`);
  return context;
}

/** Bit by bit, from the format's definition: 30 bits for each residue, little-endian. */
function readResidue(body: Uint8Array, place: number): number {
  let residue = 0;
  for (let bit = 0, at = 30 * place; bit < 30; bit++, at++) residue |= ((body[at >> 3] >> (at & 7)) & 1) << bit;
  return residue;
}

function writeResidue(body: Uint8Array, place: number, residue: number): void {
  for (let bit = 0, at = 30 * place; bit < 30; bit++, at++) body[at >> 3] |= ((residue >> bit) & 1) << (at & 7);
}

/** SEAL keeps the chain's last prime for its own keys, so a ciphertext has at most one limb fewer than the chain. */
export class Oracle {
  readonly #chain: Chain;
  readonly #context;
  readonly #encoder;
  readonly #evaluator;
  readonly #blanks;
  readonly #encryptor;
  readonly #decryptor;

  /** `secret` has the coefficients −1, 0 and 1. SEAL transforms it itself. */
  constructor(chain: Chain, secret: Int8Array) {
    this.#chain = chain;
    this.#context = createContext(chain);
    this.#encoder = seal.CKKSEncoder(this.#context);
    this.#evaluator = seal.Evaluator(this.#context);
    const generator = seal.KeyGenerator(this.#context);
    const key = generator.secretKey();
    const limbs = chain.primes.slice(0, -1).map((q) => Uint32Array.from(secret, (s) => (s + q) % q));
    // This public key belongs to the secret that is replaced below. It only makes blank ciphertexts.
    const publicKey = generator.createPublicKey();
    this.#blanks = seal.Encryptor(this.#context, publicKey);
    // The secret's last limb takes no part in symmetric encryption or in decryption.
    this.#write(key, [...this.ntt(limbs), new Uint32Array(chain.ringDimension)]);
    this.#encryptor = seal.Encryptor(this.#context, publicKey, key);
    this.#decryptor = seal.Decryptor(this.#context, key);
  }

  ntt(limbs: Limbs): Uint32Array[] {
    const ciphertext = this.#blank(limbs.length);
    this.#evaluator.cipherTransformFromNtt(ciphertext, ciphertext);
    this.#write(ciphertext, [...limbs, ...limbs]);
    this.#evaluator.cipherTransformToNtt(ciphertext, ciphertext);
    return this.#read(ciphertext, limbs.length);
  }

  inverseNtt(limbs: Limbs): Uint32Array[] {
    const ciphertext = this.#blank(limbs.length);
    this.#write(ciphertext, [...limbs, ...limbs]);
    this.#evaluator.cipherTransformFromNtt(ciphertext, ciphertext);
    return this.#read(ciphertext, limbs.length);
  }

  /** The transformed limbs of a plaintext. */
  encode(slots: Float64Array, scale: number): Uint32Array[] {
    return this.#read(this.#encoder.encode(slots, scale) as SealPlaintext, this.#chain.primes.length - 1);
  }

  encrypt(slots: Float64Array, scale: number, limbs: number): PackedCiphertext {
    const plaintext = this.#encoder.encode(slots, scale) as SealPlaintext;
    return this.#export(this.#lower(this.#encryptor.encryptSymmetric(plaintext) as SealCiphertext, limbs));
  }

  /** Takes a ciphertext that holds its c1, not a seed for it. */
  decrypt(packed: PackedCiphertext): Float64Array {
    return this.#encoder.decode(this.#decryptor.decrypt(this.#import(packed)) as SealPlaintext);
  }

  #lower(ciphertext: SealCiphertext, limbs: number): SealCiphertext {
    while (ciphertext.coeffModulusSize > limbs) this.#evaluator.cipherModSwitchToNext(ciphertext, ciphertext);
    return ciphertext;
  }

  /** A ciphertext of the right shape, to be overwritten. */
  #blank(limbs: number): SealCiphertext {
    return this.#lower(this.#blanks.encryptZero() as SealCiphertext, limbs);
  }

  #import({ ringDimension, limbs, scale, body }: PackedCiphertext): SealCiphertext {
    const residues = Array.from({ length: 2 * limbs }, (_, index) =>
      new Uint32Array(ringDimension).map((_, i) => readResidue(body, index * ringDimension + i)),
    );
    const ciphertext = this.#blank(limbs);
    this.#write(ciphertext, residues);
    ciphertext.setScale(scale);
    return ciphertext;
  }

  #export(ciphertext: SealCiphertext): PackedCiphertext {
    const { ringDimension } = this.#chain;
    const { coeffModulusSize: limbs, scale } = ciphertext;
    const body = new Uint8Array(packedBytes(ringDimension, 2 * limbs));
    for (const [index, limb] of this.#read(ciphertext, 2 * limbs).entries()) {
      for (const [i, residue] of limb.entries()) writeResidue(body, index * ringDimension + i, residue);
    }
    return { ringDimension, limbs, scale, body };
  }

  /** An object as saved, and its last `count` limbs, which end it and have 64 bits for each residue. */
  #save(object: Saved, count: number): [Uint8Array, DataView[]] {
    const bytes = Uint8Array.from(object.saveArray(seal.ComprModeType.none));
    const size = 8 * this.#chain.ringDimension;
    const limbAt = (index: number) => new DataView(bytes.buffer, bytes.length - (count - index) * size, size);
    return [bytes, Array.from({ length: count }, (_, index) => limbAt(index))];
  }

  #read(object: Saved, count: number): Uint32Array[] {
    const [, views] = this.#save(object, count);
    return views.map((view) => new Uint32Array(this.#chain.ringDimension).map((_, i) => view.getUint32(8 * i, true)));
  }

  #write(object: Saved, limbs: Limbs): void {
    const [bytes, views] = this.#save(object, limbs.length);
    views.forEach((view, index) => {
      for (const [i, residue] of limbs[index].entries()) view.setUint32(8 * i, residue, true);
    });
    object.loadArray(this.#context, bytes);
  }
}
