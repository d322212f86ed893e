import { SEED_BYTES, UniformStream } from "@blindrank/ckks";

const POOL_SIZE = 2 ** 19;
const RANGE = 2 ** 30;

/** Repeatable standard normal numbers for the simulator. Windows into one pool cost nothing to draw. */
export class Gaussians {
  readonly #pool = new Float64Array(POOL_SIZE);
  readonly #starts: Uint32Array;
  #drawn = 0;

  private constructor(uniform: Uint32Array, starts: Uint32Array) {
    for (let i = 0; i < POOL_SIZE; i += 2) {
      const radius = Math.sqrt(-2 * Math.log((uniform[i] + 1) / RANGE));
      const angle = (2 * Math.PI * uniform[i + 1]) / RANGE;
      this.#pool[i] = radius * Math.cos(angle);
      this.#pool[i + 1] = radius * Math.sin(angle);
    }
    this.#starts = starts;
  }

  static async from(seed: number): Promise<Gaussians> {
    const stream = await UniformStream.from(new Uint8Array(SEED_BYTES));
    return new Gaussians(await stream.limb(seed, 0, POOL_SIZE, RANGE), await stream.limb(seed, 1, POOL_SIZE, RANGE));
  }

  draw(count: number): Float64Array {
    const start = this.#starts[this.#drawn++ % POOL_SIZE] % (POOL_SIZE - count);
    return this.#pool.subarray(start, start + count);
  }
}
