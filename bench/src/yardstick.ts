// S: one multiplication, relinearisation and rescale in node-seal 6.0.3, at ring 2¹⁵ with primes of 45, 14 × 35
// and 45 bits. Times in S compare between machines.
import { createRequire } from "node:module";
import type { SEALLibrary } from "node-seal/implementation/seal.js";

const RING = 2 ** 15;
const PRIME_BITS = [45, ...Array<number>(14).fill(35), 45];
const TRIES = 6;

/** Setting SEAL up is slow, so it is done once. Each call of the result gives the best of six, in seconds. */
export async function createYardstick(): Promise<() => number> {
  const seal: SEALLibrary = await createRequire(import.meta.url)("node-seal")();
  const parameters = seal.EncryptionParameters(seal.SchemeType.ckks);
  parameters.setPolyModulusDegree(RING);
  parameters.setCoeffModulus(seal.CoeffModulus.Create(RING, Int32Array.from(PRIME_BITS)));
  const context = seal.Context(parameters, true, seal.SecurityLevel.tc128);
  const generator = seal.KeyGenerator(context);
  const relinearisationKeys = generator.createRelinKeys();
  const evaluator = seal.Evaluator(context);
  const [plain, input, product] = [seal.PlainText(), seal.CipherText(), seal.CipherText()];
  seal.CKKSEncoder(context).encode(new Float64Array(RING / 2).fill(0.5), 2 ** 35, plain);
  seal.Encryptor(context, generator.createPublicKey()).encrypt(plain, input);

  function once(): number {
    const start = performance.now();
    evaluator.multiply(input, input, product);
    evaluator.relinearize(product, relinearisationKeys, product);
    evaluator.rescaleToNext(product, product);
    return (performance.now() - start) / 1000;
  }
  return () => Math.min(...Array.from({ length: TRIES }, once));
}
